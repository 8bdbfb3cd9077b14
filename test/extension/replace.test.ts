import { expect, test } from "vitest";
import { replaceFiles, type Store } from "../../src/extension/replace";

/** Holds plan.csv. The operations whose numbers are in `failing`, counted from 0, fail. */
function faultyStore(failing: number[]) {
  const held = new Map([["/plan.csv", "old"]]);
  let count = 0;
  const step = async (act: () => unknown) => {
    if (failing.includes(count++)) throw new Error("the link dropped");
    act();
  };
  const store: Store = {
    stat: async (path) => (held.has(path) ? { isFolder: false, size: 1, modified: 1 } : null),
    write: (path, bytes) => step(() => held.set(path, new TextDecoder().decode(bytes))),
    rename: (from, to) =>
      step(() => {
        if (held.has(to)) throw new Error("it exists");
        held.set(to, held.get(from)!).delete(from);
      }),
    remove: (path) => step(() => held.delete(path)),
  };
  return { held, replace: () => replaceFiles([{ path: "/plan.csv", data: "new" }], store) };
}

test("a replaced file leaves nothing else behind", async () => {
  const { held, replace } = faultyStore([]);
  await replace();
  expect([...held]).toEqual([["/plan.csv", "new"]]);
});

test("a failed write leaves the old file alone", async () => {
  const { held, replace } = faultyStore([0]);
  await expect(replace()).rejects.toThrow(/plan\.csv: it cannot be written: the link dropped/);
  expect([...held]).toEqual([["/plan.csv", "old"]]);
});

test.each([[[1]], [[2]], [[2, 3]]])("when renames %j fail, both contents stay and are named", async (failing) => {
  const { held, replace } = faultyStore(failing);
  const { message } = await replace().catch((error) => error);
  expect([...held.values()].sort()).toEqual(["new", "old"]);
  for (const path of held.keys()) expect(message).toContain(path.slice(1));
  expect(held.get("/plan.csv")).toBe(failing.length === 1 ? "old" : undefined);
});
