import { useMemo } from "preact/hooks";
import type { FactorView, SurfaceView } from "../../src/views/shown";
import { rampOf } from "../charts/ramp";
import { useAnswer, useOverview } from "../hooks";
import type { Look } from "../scene/marks";
import { quantity } from "../text";
import { useTheme } from "../theme";

/** The error below which all but a few nodes lie, so that those few do not flatten the colours. */
function highError(errors: FactorView["errors"]): number {
  const known = errors?.filter((error) => error > 0).sort() ?? [];
  return known[Math.floor(0.995 * known.length)] ?? 0;
}

/** The errors to expect among the places. Those beyond them are far larger, and would flatten the colours. */
function usualRange({ deviation, opacity }: SurfaceView): number[] {
  const inside = deviation.filter((_, cell) => opacity[cell] === 255).sort();
  return [inside[0], inside[Math.floor(0.85 * inside.length)]];
}

/** The colours of a selection: the error to expect anywhere, where sensors are added, or else each node's own error. */
export function useShading(
  factor: number,
  byError: boolean,
): Pick<Look, "shading"> & { expected: SurfaceView | null; hasErrors: boolean } {
  const { factors, result, unit } = useOverview();
  const { nodes, errors } = factors[factor];
  const theme = useTheme();
  const expected = useAnswer(result.added?.factor === factor ? { kind: "expectedError" as const } : null).answer;
  const worst = useMemo(() => highError(errors), [errors]);
  const shading = useMemo(() => {
    if (expected) {
      const label = quantity("Expected error", result.added?.relative ? "share" : unit);
      return {
        values: new Float32Array(nodes.size).fill(NaN),
        ramp: rampOf("deviation", theme, label, usualRange(expected)),
      };
    }
    return byError && errors && worst
      ? { values: errors, ramp: rampOf("size", theme, quantity("Error", unit), [0, worst]) }
      : undefined;
  }, [expected, byError, errors, theme]);
  return { shading, expected, hasErrors: worst > 0 };
}
