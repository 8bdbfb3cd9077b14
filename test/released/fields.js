// Every field that a program can reach in what the library returns, from version 0.2.0 on.
import { join } from "node:path";

/** One of each kind of object, for the fixtures in `folder`. */
export async function libraryObjects(library, folder) {
  const at = (name) => join(folder, name);
  const names = ["late-included", "rotation-kriging", "horizon-bandlimited", "groups", "add"];
  const runs = await Promise.all(names.map((name) => library.runStudy(at(`${name}.sampler.json`))));
  const design = await library.openDesign(at("learned.design.json"));
  const folds = runs.map(({ proposal }) => proposal.model.trials());
  return {
    runs,
    folds,
    design,
    curve: library.budgetCurve(runs[0]),
    reconstruction: await library.reconstructReadings(design, at("learned.plan.csv")),
    estimates: await Promise.all(["late.csv", "add.sampler.json"].map((name) => library.estimateStudy(at(name)))),
    inspection: await library.inspect(at("late.csv")),
  };
}

/** A tree of the fields' types. The items of a list are merged under `[]`, and a field without a value is left out. */
export function fieldTypes(value, tree = {}) {
  if (ArrayBuffer.isView(value) || value instanceof Map) return value.constructor.name;
  if (typeof value !== "object") return typeof value;
  for (const [key, item] of Object.entries(value)) {
    const name = Array.isArray(value) ? "[]" : key;
    if (item === null || item === undefined || key === "study") continue;
    const types = fieldTypes(item, typeof tree[name] === "object" ? tree[name] : {});
    if (typeof tree[name] !== "object") tree[name] = types;
  }
  return tree;
}
