import * as Plot from "@observablehq/plot";
import type { VNode } from "preact";
import type { Answers } from "../../src/views/shown";
import { Chart, nearest, type Pointer } from "../charts/chart";
import { fittingScale } from "../charts/ticks";
import { setBudget } from "../controls/budget";
import { NumberField } from "../controls/numbers";
import { useEditable, useErrors, useOverview, useRows } from "../hooks";
import { host } from "../host";
import { Await, Link, Note, Remaining, Term } from "../parts";
import { amount, capitalized, figure, glossary, percent, quantity } from "../text";
import { colors } from "../theme";

type CurveRow = Answers["budget"];

/** What the curve of budgets measures. */
function useMeasure(): { name: "Expected error" | "Typical error" | "Noise gain"; unit: string | null } {
  const { result } = useOverview();
  const { unit } = useErrors();
  if (result.added) return { name: "Expected error", unit: result.added.relative ? null : unit };
  return result.evaluation ? { name: "Typical error", unit } : { name: "Noise gain", unit: null };
}

function BudgetChart({ rows, knee }: { rows: CurveRow[]; knee?: CurveRow }): VNode {
  const editable = useEditable();
  const { name, unit } = useMeasure();
  const target = useOverview().study.budget.rmse;
  const has = (key: "random" | "baseline"): boolean => rows.some((row) => row[key] !== null);
  const values = rows.flatMap(({ value, random, baseline }) =>
    [value, random, baseline].filter((each) => each !== null),
  );
  const scale = fittingScale(quantity(name, unit), values, 30);
  const under = (pointer: Pointer): CurveRow | undefined => nearest(rows, pointer, ({ count }) => [count]);
  const [x, y] = ["count", "value"];
  return (
    <Chart
      title={`${name === "Noise gain" ? name : "Error"} against the number of ${rows[0].counted}`}
      legend={[
        ["Chosen picks", colors.blue, "line"],
        has("random") && ["Random picks", colors.grey, "dashes"],
        has("baseline") && ["Best simple method", colors.orange, "line"],
        !!target && ["Target", colors.green, "line"],
        ["This design", colors.blue, "ring"],
      ]}
      options={(width, below) => ({
        height: Math.max(260, Math.min(below - 14, 0.75 * width)),
        x: {
          ...fittingScale(
            capitalized(rows[0].counted),
            rows.map(({ count }) => count),
            60,
          ),
          inset: 14,
          tickFormat: (count: number) => (Number.isInteger(count) ? figure(count) : ""),
        },
        y: {
          ...scale,
          zero: scale.type !== "log" && name !== "Expected error",
          grid: true,
          insetTop: 10,
          insetBottom: name === "Expected error" ? 30 : 0,
        },
        marks: [
          Plot.line(rows, { x, y: "baseline", stroke: colors.orange }),
          Plot.line(rows, { x, y: "random", stroke: colors.grey, strokeDasharray: "4 3" }),
          target ? Plot.ruleY([target], { stroke: colors.green }) : null,
          Plot.line(rows, { x, y, stroke: colors.blue, strokeWidth: 2.2, marker: "dot" }),
          Plot.dot(rows, { x, y, filter: "current", stroke: colors.blue, strokeWidth: 2, r: 9 }),
          knee && Plot.text([knee], { x, y, text: () => "▲\nknee", lineAnchor: "top", dy: 12 }),
        ],
      })}
      describe={(pointer) => {
        const row = under(pointer);
        if (!row) return undefined;
        const lines = [
          ["Chosen picks", row.value],
          ["Random picks", row.random],
          ["Best simple method", row.baseline],
        ] as const;
        const figures = lines.flatMap(([text, value]) => (value === null ? [] : `${text}: ${amount(value, unit)}`));
        return [row.label, ...figures, ...(editable && !row.current ? ["Click to adopt it"] : [])].join("\n");
      }}
      onPick={(pointer) => {
        const row = under(pointer);
        if (editable && row && !row.current) void host.edit(row.edits);
      }}
    />
  );
}

function BudgetTable({ rows, knee }: { rows: CurveRow[]; knee?: CurveRow }): VNode {
  const editable = useEditable();
  const { name, unit } = useMeasure();
  const hasCaught = rows.some(({ caught }) => caught !== undefined);
  const hasOverall = rows.some(({ overall }) => overall !== null);
  return (
    <div class="scroll nodes">
      <table aria-label="Budgets">
        <thead>
          <tr>
            <th>{capitalized(rows[0].counted)}</th>
            <th class="number">
              <Term name={name}>{name}</Term>
            </th>
            {hasOverall && (
              <th class="number">
                <Term name="Error over all values">Over all</Term>
              </th>
            )}
            {hasCaught && (
              <th class="number">
                <Term name="Caught" />
              </th>
            )}
            {editable && <th aria-label="Adoption" />}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.count} class={row.current ? "marked" : ""}>
              <td class="tight">
                {figure(row.count)} {row === knee && <span class="badge">knee</span>}
              </td>
              <td class="number">{amount(row.value, unit)}</td>
              {hasOverall && <td class="number">{amount(row.overall, unit)}</td>}
              {hasCaught && <td class="number">{percent(row.caught)}</td>}
              {editable && (
                <td class="tight">
                  {!row.current && (
                    <Link label={`Adopt ${row.label}`} onClick={() => host.edit(row.edits)}>
                      Adopt
                    </Link>
                  )}
                </td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Budgets(): VNode {
  const overview = useOverview();
  const { study, result, unit } = overview;
  const editable = useEditable();
  const measure = useMeasure();
  return (
    <Await growing reply={useRows((index) => ({ kind: "budget", index }))}>
      {(all) => {
        const rows = all.filter(({ value }) => value !== null).sort((a, b) => a.count - b.count);
        const knee = rows.find(({ count }) => count === all[all.length - 1].knee);
        if (!rows.length)
          return all.length < all[0].total ? (
            <Remaining rows={all} />
          ) : (
            <Note>Without a signal, this model has no error to draw.</Note>
          );
        return (
          <div class="beside">
            <BudgetChart rows={rows} knee={knee} />
            <div class="side">
              {editable && result.evaluation && !result.added && !overview.lead && (
                <div class="row controls">
                  <NumberField
                    label="How many for an error of"
                    hint={`${glossary["Typical error"]} The smallest design that reaches it is sought.`}
                    size={7}
                    after={unit}
                    value={study.budget.rmse}
                    onEnter={(rmse) => setBudget(overview, { rmse: Number(rmse) })}
                  />
                </div>
              )}
              {knee && (
                <p>
                  The <Term name="Knee">knee</Term> is at {knee.label}: {amount(knee.value, measure.unit)}. Going on to{" "}
                  {figure(rows[rows.length - 1].count)} gives {amount(rows[rows.length - 1].value, measure.unit)}.
                </p>
              )}
              <Remaining rows={all} />
              <BudgetTable rows={rows} knee={knee} />
            </div>
          </div>
        );
      }}
    </Await>
  );
}

export function HowMany(): VNode {
  const { findings } = useOverview();
  return (
    <>
      {findings.channels && <p>{findings.channels}</p>}
      <Budgets />
    </>
  );
}
