import { writeFileSync } from "node:fs";
import { importTypeScript } from "./load.js";

const { studyReference } = await importTypeScript("scripts/study-reference.ts");
writeFileSync("docs/study.md", studyReference());
