import type { Run } from "../study/run";
import { energySpectrum, type Spectrum } from "./energy";
import type { SpectrumView } from "./queries";
import { cellOf, firstOf } from "./reduce";

const JOINT_SIDE = 200;

function jointView({ factors, energy, eigenvalues, note }: Spectrum["joint"] & {}): SpectrumView["joint"] {
  const { rows, cols } = energy;
  const [height, width] = [Math.min(rows, JOINT_SIDE), Math.min(cols, JOINT_SIDE)];
  const values = new Float32Array(height * width);
  energy.data.forEach((share, e) => {
    values[cellOf(Math.floor(e / cols), rows, height) * width + cellOf(e % cols, cols, width)] += share;
  });
  const first = (cell: number): number =>
    firstOf(Math.floor(cell / width), rows, height) * cols + firstOf(cell % width, cols, width);
  return {
    factors,
    energy: { height, width, values },
    eigenvalues: eigenvalues && values.map((_, cell) => eigenvalues.data[first(cell)]),
    note,
  };
}

export function spectrumView(run: Run): SpectrumView {
  const { factors, joint } = energySpectrum(run);
  return {
    factors: factors.map(
      (factor) => factor && { ...factor, values: [...factor.values], energy: factor.energy && [...factor.energy] },
    ),
    joint: joint && jointView(joint),
  };
}
