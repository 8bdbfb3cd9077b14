// Is a design still good? Readings from places that it did not pick are the truth that its estimates are held against.
import type { Notice } from "../../core/errors";
import { RESIDUALS } from "../../core/estimation/calibration";
import { rootMeanSquare } from "../../core/linalg/matrix";
import type { Readings } from "../../core/models/model";
import { type Slabs, valuesAt } from "../../core/slabs";
import { entryCount, type Tensor } from "../../core/tensor";
import { measure } from "../../core/validation/measure";
import type { Design } from "../design/result";
import { figure, withUnit } from "../output/figures";

export interface DesignCheck {
  /** Whether the errors still match the design's. Null, like the figures, where nothing shows that. */
  holds: boolean | null;
  /** The design's own error at those places, and what it is now. Of several channels, the one that grew most. */
  expected: number | null;
  rmse: number | null;
  /** The readings that served as truth. */
  readings: number;
  text: string;
}

/** Errors differ from season to season, so a design holds up to this many times its own; and by chance, more where they are few. */
const TOLERATED = { ratio: 1.4, chance: 2.5 };

export const UNTESTED: DesignCheck = {
  ...{ holds: null, expected: null, rmse: null, readings: 0 },
  text: "Whether the design is still good cannot be told. Add readings from some places that it did not pick.",
};

export function checkDesign(
  design: Design,
  { axes, nodes }: Readings,
  truth: Tensor,
  mean: Slabs,
  deviation: Slabs | null,
): DesignCheck {
  const { evaluation, rotation } = design.result;
  const all = measure(
    mean,
    truth,
    axes.map((axis) => ({ ...axis, weights: undefined })),
    { selected: nodes, rotation: null },
    RESIDUALS,
  );
  const { entries, errors } = all.residuals;
  const count = design.units.length;
  const f = design.factors.findIndex(({ whole, role }) => !whole && role !== "time");
  // A place's own error in the test is the fairest measure, where it is of one channel and of unsampled entries alone.
  const isByPlace =
    f >= 0 && count === 1 && !rotation && design.factors.every(({ whole }, other) => whole || other === f);
  const byPlace = isByPlace ? design.factors[f].errors : null;
  const stride = entryCount(truth.shape.slice(f + 1));
  const claimed = !evaluation && deviation ? valuesAt(deviation, entries) : null;
  const tested = Float64Array.from(entries, (entry, at) => {
    const own = byPlace?.[Math.floor(entry / stride) % truth.shape[f]];
    return own || (claimed?.[at] ?? evaluation?.channels[entry % count].rmse ?? NaN);
  });
  const channels = design.units.flatMap((unit, c) => {
    const [now, before] = [errors, tested].map((list) => list.filter((_, at) => entries[at] % count === c));
    const [rmse, expected] = [now, before].map(rootMeanSquare);
    return now.length ? { unit, name: design.channels?.[c], rmse, expected, sample: now.length } : [];
  });
  if (!channels.length) return UNTESTED;
  const { unit, name, rmse, expected, sample } = channels.reduce((a, b) =>
    b.rmse / b.expected > a.rmse / a.expected ? b : a,
  );
  const readings = all.channels.reduce((sum, own) => sum + own.count - own.sampledCount, 0);
  const [now, before] = [rmse, expected].map((error) => withUnit(figure(error, 2, 2), unit));
  const found = `At ${figure(readings)} readings from places that it did not pick, its estimates${count > 1 ? ` of ${name}` : ""} are typically off by ${now}`;
  if (Number.isNaN(expected))
    return { holds: null, expected: null, rmse, readings, text: `The design was never tested. ${found}.` };
  const holds = rmse <= expected * (TOLERATED.ratio + TOLERATED.chance / Math.sqrt(sample));
  const text = holds
    ? `The design still holds. ${found}, where ${before} was expected.`
    : `The design no longer holds. ${found}, where ${before} was expected. Check those sensors, and design anew on recent data.`;
  return { holds, expected, rmse, readings, text };
}

export function outdatedNotices({ holds, text }: DesignCheck): Notice[] {
  return holds === false ? [{ code: "design-outdated", text, serious: true }] : [];
}
