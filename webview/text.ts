const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

/** Three significant digits, or a dash where there is no figure. */
export function figure(value: number | null | undefined): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-3)) return value.toExponential(2);
  return (size >= 100 ? whole : threeDigits).format(value);
}

export function percent(share: number | null | undefined): string {
  return share === null || share === undefined ? "–" : `${figure(100 * share)}%`;
}

/** The explanation of each term, shown on hover and on focus. */
export const glossary = {
  "Typical error": "The root-mean-square error (RMSE) over the values that were not measured, in the data's unit.",
  "Error over all values": "The root-mean-square error over every true value, measured or not.",
  "Relative error": "The size of the error as a share of the size of the signal.",
  Interpolation: "The typical error of filling in the same measurements from their neighbours on the graphs.",
  "Guessing the mean": "The typical error of using the mean everywhere. A useful design is well below it.",
  "Distance to completed values": "The RMSE against values that were themselves estimated. It is not a true error.",
  "Completion error": "The RMSE, on the test entries, of the model that filled the data's gaps.",
  "Noise gain": "How much noise in the readings is amplified, summed over all nodes. Lower is better.",
  "Error from noise": "The RMSE that the study's stated noise is predicted to add.",
  Coverage: "The share of held-out true values that lie inside their 95% interval. Near 95% is right.",
  Samples: "The number of values to measure: the product of the factors' counts.",
  Bandwidth: "How many of the graph's slowest patterns describe the data. At least as many nodes must be picked.",
  Model: "What is assumed: a few slow patterns (bandlimited), gentle change (smooth), or the history's (learned).",
  Method: "The rule by which nodes are picked.",
  "Frame potential": "How much the kept nodes repeat each other's information. Lower is better.",
  "Lower bound": "No choice of this many nodes can have a lower frame potential.",
  Singular: "The measurements do not determine the signal, whatever is computed from them.",
  Energy: "The share of the signal's summed squares that a pattern explains. Slow patterns come first.",
};
