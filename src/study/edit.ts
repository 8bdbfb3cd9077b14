import { inline } from "../formats/jsonc";
import type { Study } from "./schema";

/** A study's text, with a line for each key, each key of a factor and each discarded period. */
export function formatStudy(study: Study): string {
  const signal = (): string => {
    const { discard = [], ...rest } = study.signal ?? {};
    return `${inline(rest).slice(0, -2)}, "discard": [\n${discard.map((period) => `    ${inline(period)}`).join(",\n")}\n  ] }`;
  };
  const block = (object: object, indent: string): string => {
    const lines = Object.entries(object)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => {
        const factors = (): string => study.factors.map((factor) => `    ${block(factor, "    ")}`).join(",\n");
        const own =
          key === "factors"
            ? `[\n${factors()}\n  ]`
            : key === "signal" && study.signal?.discard?.length
              ? signal()
              : inline(value);
        return `${indent}  "${key}": ${own}`;
      });
    return `{\n${lines.join(",\n")}\n${indent}}`;
  };
  return `${block(study, "")}\n`;
}
