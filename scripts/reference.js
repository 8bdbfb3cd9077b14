import { writeFileSync } from "node:fs";
import { importTypeScript } from "./load.js";
import { node } from "./run.js";

// The schema lists the models, which need the kernels.
node("scripts/build-kernels.js");
const { studyReference } = await importTypeScript("scripts/study-reference.ts");
writeFileSync("docs/study.md", studyReference());
