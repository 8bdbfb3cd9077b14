import type { VNode } from "preact";
import type { Result } from "../../src/study/result";
import type { Answers } from "../../src/views/protocol";
import { edit } from "../edits";
import { useAlternatives, useEditable } from "../hooks";
import { Await, Note, Remaining, Term, type TermName } from "../parts";
import { figure, percent } from "../text";

const measures: [TermName, (result: Result) => string][] = [
  ["Typical error", ({ evaluation }) => figure(evaluation?.rmse)],
  ["Interpolation", ({ evaluation }) => figure(evaluation?.baselines.interpolation)],
  ["Guessing the mean", ({ evaluation }) => figure(evaluation?.baselines.mean)],
  ["Relative error", ({ evaluation }) => percent(evaluation?.relativeError)],
  ["Noise gain", ({ noiseGain }) => figure(noiseGain)],
];

function Alternatives({ rows }: { rows: Answers["alternative"][] }): VNode {
  const editable = useEditable();
  const columns = measures.filter(([, of]) => rows.some(({ result }) => result && of(result) !== "–"));
  const scores = rows.map(
    ({ result }) => (result?.evaluation ? result.evaluation.rmse : result?.noiseGain) ?? Infinity,
  );
  const best = rows.length < rows[0].total ? Infinity : Math.min(...scores);
  return (
    <div class="scroll choices">
      <table aria-label="Methods and models">
        <thead>
          <tr>
            <th>Choice</th>
            <th aria-label="Adoption" />
            <th>Nodes</th>
            {columns.map(([name]) => (
              <th key={name}>
                <Term name={name} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, edits, current, result, failure }, row) => (
            <tr key={label} class={current ? "marked" : ""}>
              <td class="tight">
                {label} {scores[row] === best && best < Infinity && <span class="badge">best</span>}{" "}
                {result?.warnings.some((warning) => warning.includes("repaired by exchanges")) && (
                  <span class="badge" title="Its own picks were badly conditioned, and were improved by exchanges.">
                    repaired
                  </span>
                )}
              </td>
              <td class="tight">
                {current && "in use"}
                {!current && result && editable && (
                  <button class="link" aria-label={`Adopt ${label}`} onClick={() => edit(edits)}>
                    Adopt
                  </button>
                )}
              </td>
              {result ? (
                <>
                  <td class="tight" data-name="Nodes">
                    {result.factors.map(({ selected }) => selected.length).join(" × ")}
                  </td>
                  {columns.map(([name, of]) => (
                    <td key={name} data-name={name}>
                      {of(result)}
                    </td>
                  ))}
                </>
              ) : (
                <td colSpan={columns.length + 1}>Not possible: {failure}</td>
              )}
            </tr>
          ))}
        </tbody>
      </table>
      <Remaining rows={rows} />
    </div>
  );
}

export function Compare(): VNode {
  return (
    <>
      <Note>
        Each row changes one setting and keeps the budget. Its baselines use that row's own measurements. Lower is
        better.
      </Note>
      <Await reply={useAlternatives("methods")}>{(rows) => <Alternatives rows={rows} />}</Await>
    </>
  );
}
