import type { VNode } from "preact";
import type { Result } from "../../src/study/design/result";
import type { Answers } from "../../src/views/shown";
import { type Errors, useEditable, useErrors } from "../hooks";
import { host } from "../host";
import { Link, Remaining, Term, type TermName } from "../parts";
import { amount, figure, percent } from "../text";

type Measure = (result: Result, unit: string | null, errors?: Errors) => string;

const measures = {
  "Values measured": ({ samples }) => figure(samples),
  "Error over all values": (_, unit, errors) => amount(errors?.rmseAll, unit),
  "Expected error": ({ added }, unit) => {
    const error = added?.sensors.at(-1)?.expectedRmse;
    return added?.relative ? percent(error) : amount(error, unit);
  },
  "Typical error": (_, unit, errors) => amount(errors?.rmse, unit),
  "Best simple method": (_, unit, own) => {
    const errors = Object.values(own?.baselines ?? {}).filter((error) => typeof error === "number");
    return amount(errors.length ? Math.min(...errors) : null, unit);
  },
  "Relative error": (_, __, errors) => percent(errors?.relativeError),
  "Noise gain": ({ noiseGain }) => figure(noiseGain),
} satisfies Partial<Record<TermName, Measure>>;

type Row = Answers["alternative"];

/** Other designs of the same study, a row each, as they are computed. */
export function Alternatives({
  label,
  rows,
  names,
}: {
  label: string;
  rows: Row[];
  names: (keyof typeof measures)[];
}): VNode {
  const editable = useEditable();
  const { unit, errorsOf } = useErrors();
  const cell = (name: keyof typeof measures, result: Result): string =>
    (measures[name] as Measure)(result, unit, errorsOf(result));
  const columns = names.filter((name) => rows.some(({ result }) => result && cell(name, result) !== "–"));
  const scores = rows.map(
    ({ result }) =>
      (result?.evaluation
        ? errorsOf(result)?.rmseAll
        : (result?.added?.sensors.at(-1)?.expectedRmse ?? result?.noiseGain)) ?? Infinity,
  );
  const least = rows.length < rows[0].total ? Infinity : Math.min(...scores);
  // Rows that are equal, as where every pick is pinned, have no best among them.
  const best = scores.filter((score) => score === least).length > 1 ? Infinity : least;
  return (
    <div class="scroll choices">
      <table aria-label={label}>
        <thead>
          <tr>
            <th>Choice</th>
            <th aria-label="Adoption" />
            {columns.map((name) => (
              <th key={name} class="number">
                <Term name={name} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, hint, edits, current, result, failure }, row) => (
            <tr key={label} class={current ? "marked" : ""}>
              <td>
                {hint ? <Term meaning={hint}>{label}</Term> : label}{" "}
                {scores[row] === best && best < Infinity && <span class="badge">best</span>}{" "}
                {result?.notices.some(({ code }) => code === "repaired") && (
                  <span class="badge" title="Its own picks were badly conditioned, and were improved by exchanges.">
                    repaired
                  </span>
                )}
              </td>
              <td class="tight">
                {current && "in use"}
                {!current && result && editable && (
                  <Link label={`Adopt ${label}`} onClick={() => host.edit(edits)}>
                    Adopt
                  </Link>
                )}
              </td>
              {result ? (
                columns.map((name) => (
                  <td key={name} class="number" data-name={name}>
                    {cell(name, result)}
                  </td>
                ))
              ) : (
                <td colSpan={columns.length}>Not possible: {failure}</td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      <Remaining rows={rows} />
    </div>
  );
}
