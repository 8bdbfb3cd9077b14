import { extent } from "d3";
import type { VNode } from "preact";
import type { FieldView, Maps, Nodes } from "../../src/views/shown";
import { HeatMap } from "../charts/heat-map";
import { rampOf } from "../charts/ramp";
import { useOverview } from "../hooks";
import { Note } from "../parts";
import { quantity } from "../text";
import { useTheme } from "../theme";

/** The share of the cells whose errors the colours must tell apart. */
const USUAL = 0.995;

/** The whole signal over two factors. */
export function HeatMaps(props: {
  field: FieldView;
  channel: number;
  maps: Maps;
  rows: Nodes | null;
  cols: Nodes;
  onPick(row: number, col: number): void;
}): VNode {
  const { field, channel, maps, ...common } = props;
  const { truth, estimate, error } = maps;
  const { name, unit } = field.channels[channel];
  const theme = useTheme();
  const hasTruth = field.of === "test";
  const shared = rampOf("value", theme, quantity(name, unit), extent((hasTruth ? truth : estimate).values) as number[]);
  const sizes = error.values.map(Math.abs).filter(Number.isFinite).sort();
  const worst = sizes[Math.floor(USUAL * sizes.length)] || 1;
  const isReduced = estimate.width < common.cols.size || estimate.height < (common.rows?.size ?? 1);
  const onTestOnly = useOverview().result.evaluation?.truth === "test";
  return (
    <>
      <div class="grid">
        <HeatMap
          {...common}
          title={field.of === "data" ? "All values" : "All estimates"}
          picture={estimate}
          ramp={shared}
        />
        {hasTruth && <HeatMap {...common} title="All true values" picture={truth} ramp={shared} />}
        {hasTruth && (
          <HeatMap
            {...common}
            title="All errors"
            picture={error}
            ramp={rampOf("signed", theme, quantity("Estimate − truth", unit), [-worst, worst])}
          />
        )}
      </div>
      <Note>
        Click a cell to look there.{hasTruth && " Blank cells have no true value."}
        {hasTruth && onTestOnly && " The errors are those of the test entries only."}
        {isReduced && " A cell stands for a block of entries: their mean, or their largest error."}
      </Note>
    </>
  );
}
