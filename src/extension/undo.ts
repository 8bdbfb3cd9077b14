/** The editor may change a file's line ends when it saves it. */
const isSame = (a: string, b?: string): boolean => a.replaceAll("\r", "") === b?.replaceAll("\r", "");

/** The texts that a study has had while its panel was open, whoever changed it. */
export class UndoHistory {
  private readonly texts: string[] = [];
  private at = -1;

  get canUndo(): boolean {
    return this.at > 0;
  }

  get canRedo(): boolean {
    return this.at < this.texts.length - 1;
  }

  /** Notes the present text. A new one is a step, and ends what could be redone. */
  record(text: string): void {
    if (!isSame(text, this.texts[this.at])) this.texts.splice(++this.at, Infinity, text);
  }

  /** Takes a text for the present step, as it is after the editor has formatted it on saving. */
  amend(text: string): void {
    this.texts[this.at] = text;
  }

  /** Steps back (-1) or forwards (1). Returns the text there, or null at either end. */
  move(step: -1 | 1): string | null {
    return this.texts[this.at + step] === undefined ? null : this.texts[(this.at += step)];
  }
}
