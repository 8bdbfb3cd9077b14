import type { VNode } from "preact";
import type { ColumnRole, PreviewColumn } from "../../src/study/inspect/column-roles";
import type { Preview } from "../../src/study/inspect/inspection";
import { host } from "../host";
import { Note } from "../parts";
import { figure, quantity } from "../text";

const roles: Record<ColumnRole, string> = {
  time: "Time",
  id: "ID",
  name: "Name",
  position: "Position",
  value: "Value",
  channel: "Quantity",
  unit: "Unit",
  counter: "Counter",
  flag: "Flag",
  metadata: "Property",
  ignored: "Not used",
};

function Role({ column: { name, role, choices } }: { column: PreviewColumn }): VNode {
  if (!choices.length) return <span class="role">{roles[role]}</span>;
  return (
    <select
      class="role"
      aria-label={`Role of ${name}`}
      value={role}
      onChange={({ currentTarget }) =>
        host.edit(choices.find((choice) => choice.role === currentTarget.value)?.edits ?? [])
      }
    >
      {[role, ...choices.map((choice) => choice.role)].map((each) => (
        <option key={each} value={each}>
          {roles[each]}
        </option>
      ))}
    </select>
  );
}

/** A table's first rows, under the role that each column was given. */
export function PreviewTable({ preview: { file, columns, rows, height, width } }: { preview: Preview }): VNode {
  const name = file.replace(/^.*[\\/]/, "");
  return (
    <>
      <div class="scroll preview">
        <table aria-label={`First rows of ${name}`}>
          <thead>
            <tr>
              {columns.map((column, c) => (
                <th key={c} data-role={column.role}>
                  <Role column={column} />
                  {quantity(column.name, column.unit)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, r) => (
              <tr key={r}>
                {row.map((cell, c) => (
                  <td key={c} data-role={columns[c]?.role}>
                    {cell}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <Note>
        {name}: {figure(rows.length)} of {figure(height)} rows
        {columns.length < width && `, and ${figure(columns.length)} of ${figure(width)} columns`}.
        {columns.some(({ choices }) => choices.length) && " Changing a role edits the study."}
      </Note>
    </>
  );
}
