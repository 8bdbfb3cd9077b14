import { type Fix, InputError, type Place } from "../core/errors";

/** A fault that a key of the study mends. Where no study governs the file, `fault` can be told without that key. */
export class KeyedError extends InputError {
  constructor(
    readonly fault: string,
    remedy: string,
    place: Place,
    fixes: Fix[] = [],
  ) {
    super(`${fault}. ${remedy}`, place, fixes);
  }
}

/** A file that reads in more than one way. Its fixes are the ways, the likeliest first. */
export class Doubt extends KeyedError {}

/** A cell that is no number, which may be the file's word for "no value". */
export class NotANumber extends KeyedError {}
