import type { Run } from "../study/run";
import { energySpectrum, type Spectrum } from "./energy";
import type { SpectrumView } from "./protocol";
import { blocks, brief } from "./reduce";

const JOINT_SIDE = 200;

function jointView(run: Run, { factors, energy, eigenvalues, note }: Spectrum["joint"] & {}): SpectrumView["joint"] {
  const cuts = [energy.rows, energy.cols].map((size) => blocks(size, JOINT_SIDE));
  const [down, across] = cuts;
  const sums = new Float64Array(down.starts.length * across.starts.length);
  energy.data.forEach((share, e) => {
    const [row, col] = [Math.floor(e / energy.cols / down.length), Math.floor((e % energy.cols) / across.length)];
    sums[row * across.starts.length + col] += share;
  });
  const [rows, cols] = cuts.map(({ starts }, side) => ({
    name: `Frequency of ${run.design.factors[factors[side]].name}`,
    nodes: starts,
    labels: starts.map(String),
  }));
  const firsts = rows.nodes.flatMap((row) => cols.nodes.map((col) => row * energy.cols + col));
  return {
    factors,
    rows,
    cols,
    energy: Array.from(sums, brief),
    eigenvalues: eigenvalues && firsts.map((e) => brief(eigenvalues.data[e])),
    note,
  };
}

export function spectrumView(run: Run): SpectrumView {
  const { factors, joint } = energySpectrum(run);
  return {
    factors: factors.map(
      (factor) => factor && { ...factor, values: [...factor.values], energy: factor.energy && [...factor.energy] },
    ),
    joint: joint && jointView(run, joint),
  };
}
