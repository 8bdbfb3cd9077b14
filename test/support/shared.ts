import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The real data sets lie beside the checkout, since their licences keep them out of it. */
export const sharedData = fileURLToPath(new URL("../../../shared/data", import.meta.url));
export const hasSharedData = existsSync(sharedData);
