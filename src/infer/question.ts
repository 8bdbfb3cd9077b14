import { looseLabel } from "../dataset/labels";
import { splitUnit } from "../formats/table/units";

export interface Question {
  title: string;
  /** The likeliest first. */
  options: { label: string; detail?: string; /** The heading of the column that it speaks of. */ column?: string }[];
}

/** Resolves to the index of the chosen option. */
export type Ask = (question: Question) => Promise<number>;

/** The only option, or the one that the user chooses. */
export async function pick<T extends Question["options"][number]>(ask: Ask, title: string, options: T[]): Promise<T> {
  if (options.length === 1) return options[0];
  return options[
    await ask({ title, options: options.map(({ label, detail, column }) => ({ label, detail, column })) })
  ];
}

/** Offers to go on past a fault, in the way that `label` says, and otherwise throws it. */
export async function goOnOrStop(ask: Ask, title: string, label: string, fault: Error): Promise<void> {
  const options = [{ label }, { label: "Stop, so that the file can be mended" }];
  if ((await pick(ask, title, options)) !== options[0]) throw fault;
}

/** The quantities of one file, as its questions come up. */
export interface Menu {
  /** The one that was named beforehand, until a question has taken it. */
  wanted?: string;
  /** The one that was chosen comes first. */
  names: string[];
}

export type Asking = Ask & { menu?: Menu };

/** Puts quantities on the menu, the one that is read first. */
export function offer({ menu }: Asking, [first, ...others]: { label: string }[]): void {
  if (menu) menu.names = [...new Set([first.label, ...menu.names, ...others.map(({ label }) => label)])];
}

/**
 * Asks for one of several quantities, or for `all`, unless it was named beforehand. `named` finds a choice that is not
 * among the options. With `isFirst`, all of them are the likeliest answer.
 */
export async function pickQuantity<T extends Question["options"][number]>(
  ask: Asking,
  title: string,
  each: T[],
  all?: (T & { isFirst?: boolean }) | null,
  named?: (name: string) => T | undefined,
): Promise<T> {
  const { menu = { names: [] } } = ask;
  const { wanted } = menu;
  const spellings = [
    (label: string): string => label,
    looseLabel,
    (label: string): string => looseLabel(splitUnit(label).name),
  ];
  const stated =
    wanted === undefined
      ? undefined
      : (spellings.flatMap((spelt) => each.filter(({ label }) => spelt(label) === spelt(wanted)))[0] ??
        named?.(wanted));
  if (stated) menu.wanted = undefined;
  const options = !all || each.length < 2 ? each : all.isFirst ? [all, ...each] : [...each, all];
  const chosen = stated ?? (await pick(ask, title, options));
  if (each.length > 1) offer(ask, [...(chosen === all ? [] : [chosen]), ...each]);
  return chosen;
}
