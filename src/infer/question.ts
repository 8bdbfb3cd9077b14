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
