import { toJSONSchema, type core } from "zod/mini";
import { studySchema } from "../src/study/schema";

type Schema = core.JSONSchema.JSONSchema;

const introduction = `# Study reference

A study, \`NAME.sampler.json\`, is JSON with comments. Paths are relative to the study. Unknown keys are errors.
Required keys are **bold**. \`npm run reference\` generates this page from \`src/study/schema.ts\`.`;

const code = (value: unknown): string => `\`${JSON.stringify(value)}\``;
const optionsOf = (schema: Schema): Schema[] | undefined => schema.anyOf ?? schema.oneOf;

function boundsOf({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Schema): string[] {
  const bounds = { "≥": minimum, ">": exclusiveMinimum, "≤": maximum, "<": exclusiveMaximum };
  return Object.entries(bounds)
    .filter(([, bound]) => typeof bound === "number" && Math.abs(bound) < Number.MAX_SAFE_INTEGER)
    .map(([sign, bound]) => `${sign} ${bound}`);
}

function typeOf(schema: Schema): string {
  const options = optionsOf(schema);
  if (options) return [...new Set(options.map(typeOf))].join(" or ");
  if (schema.const !== undefined) return code(schema.const);
  if (schema.enum) return schema.enum.map(code).join(", ");
  if (schema.type === "array") return `list of ${typeOf(schema.items as Schema)}`;
  return `${[schema.type].flat().join(" or ")} ${boundsOf(schema).join(", ")}`.trim();
}

/** A table for each form of object that `key` may hold, each followed by those of the objects inside it. */
function sections(key: string, schema: Schema): string[] {
  if (schema.items) return sections(`${key}[]`, schema.items as Schema);
  if (!schema.properties) return optionsOf(schema)?.flatMap((option) => sections(key, option)) ?? [];
  const properties = Object.entries(schema.properties) as [string, Schema][];
  const rows = properties.map(([name, property]) => {
    const shown = schema.required?.includes(name) ? `**\`${name}\`**` : `\`${name}\``;
    return `| ${shown} | ${typeOf(property)} | ${property.description} |`;
  });
  const [[first, kind]] = properties;
  const form = first === "kind" ? `: ${typeOf(kind)}` : properties.length === 1 ? `: \`${first}\`` : "";
  return [
    [`## ${key ? `\`${key}\`${form}` : "Top level"}`, "", "| Key | Value | Meaning |", "|---|---|---|", ...rows].join(
      "\n",
    ),
    ...properties.flatMap(([name, property]) => sections(key ? `${key}.${name}` : name, property)),
  ];
}

/** The text of docs/study.md. */
export function studyReference(): string {
  return `${[introduction, ...sections("", toJSONSchema(studySchema))].join("\n\n")}\n`;
}
