import { getLanguageService, type JSONSchema } from "vscode-json-languageservice";
import { toJSONSchema } from "zod/mini";
import { studySchema } from "../study/schema";

const schema = toJSONSchema(studySchema, {
  target: "draft-7",
  override: ({ jsonSchema }) => {
    jsonSchema.markdownDescription = jsonSchema.description;
  },
}) as JSONSchema;

/** Completes and explains what the schema alone knows. It has no way to fetch other schemas. */
export const jsonService = getLanguageService({
  clientCapabilities: { textDocument: { completion: { completionItem: { documentationFormat: ["markdown"] } } } },
});
jsonService.configure({ schemas: [{ uri: "sampler://study", fileMatch: ["*"], schema }] });
