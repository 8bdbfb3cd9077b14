import type { VNode } from "preact";
import { figure } from "../text";
import { TextField } from "../toolkit";

interface NumberProps {
  label: string;
  hint?: string;
  after?: string | null;
  size?: number;
  value: number | string | undefined;
  /** Whether it counts things. */
  whole?: boolean;
  most?: number;
  /** A word that may stand in place of a number. */
  word?: string;
  onEnter(value: number | string): void;
}

/** A field for a positive number. Anything else is refused here, and never reaches the study. */
export function NumberField({ value, whole, most = Infinity, word, onEnter, ...field }: NumberProps): VNode {
  const bounds = most < Infinity ? `from 1 to ${figure(most)}` : "of 1 or more";
  const allowed = whole ? `a whole number ${bounds}` : "a number above 0";
  return (
    <TextField
      {...field}
      value={String(value ?? "")}
      onEnter={(text) => {
        if (text.toLowerCase() === word) return onEnter(word);
        // A comma groups the thousands of a count, and is the decimal mark of anything else.
        const number = Number(whole ? text.replace(/,(?=\d{3}\b)/g, "") : text.replace(/,(?!\d{3}$)|(?<=^0),/, "."));
        if (number > 0 && Number.isFinite(number) && number <= most && (!whole || Number.isInteger(number)))
          return onEnter(number);
        return `Enter ${allowed}${word ? `, or "${word}"` : ""}.`;
      }}
    />
  );
}
