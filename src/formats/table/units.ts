const WORDS =
  "deg(?:ree)?s?|deg(?:rees?)?[ _.]?(?:[CFKT]|celsius|north|east|true)|cel[sc]ius|fahrenheit|kelvin|percent|pp[mbt]v?|ppmC|psu|ntu|lux|dBA?|dBm|knots?|kts?|kn|mph|kph|kmh|" +
  "cfs|ft|feet|in|inch(?:es)?|mi|miles|met(?:re|er)s?|millimet(?:re|er)s?|(?:milli|m|c)?bars?|mb|psi|atm|inHg|mmHg|volts?|watts?|amps?|sec|s|ms|min|h|hr|rad|rpm|vph|veh";
const SYMBOL = /^(?:[kMGmµμunchd]?(?:m|g|W|Wh|V|VA|A|Pa|Hz|J|N|S|l|L|Sv|Bq|mol)|K|C|F)$/;
const WORD = new RegExp(`^(?:${WORDS})$`, "i");

/** Whether text reads as a unit: °C, µg/m³, m s-1, Deg C, Metres/Second. */
export function isUnit(text: string): boolean {
  if (!text || text.length > 32) return false;
  if (/^[°º%‰℃℉]|^[µμu]g\b/.test(text) || WORD.test(text)) return true;
  const [first, ...others] = text
    .split(/\s*[/·*]\s*| per |\s+/)
    .map((part) => part.replace(/\^?([-⁻][\d¹²³]|[23²³])$/, ""));
  return (
    (SYMBOL.test(first) || WORD.test(first)) &&
    (!others.length || /\/| per |\d$|[¹²³]/.test(text)) &&
    !/^[A-Z]\d$/.test(text)
  );
}

/** Whether a cell is a number with its unit or currency: `12.5 m`, `40%`, `$100`. */
export function isQuantity(cell: string): boolean {
  const [, currency, unit] = /^(\p{Sc} ?)?[-+−]?\d[\d.,]*(?:\s+|(?=[°%\p{Sc}])|$)(.*)$/u.exec(cell) ?? [];
  return currency ? !unit : Boolean(unit) && (isUnit(unit) || /^\p{Sc}$/u.test(unit));
}

/**
 * Whether a column's words are numbers in a form that is not read: fractions with a unit, or an accountant's (12) and 12-.
 * Whole numbers with a unit, such as `10 m`, may be the names of levels.
 */
export function areQuantities(words: string[]): boolean {
  const some = words.slice(0, 20);
  if (some.length > 2 && some.every((word) => /^\(\d[\d.,e+-]*\)$|^\d[\d.,e+-]*-$/i.test(word))) return true;
  return words.some((word) => /\d[.,]\d/.test(word)) && some.every(isQuantity);
}

/** A heading's name and the unit at its end, as in `T (K)`, `T [K]` or a logger's `Temp, °C (S/N: 1)`. */
export function splitUnit(heading: string): { name: string; unit: string | null } {
  for (const pattern of [/^(.+?)\s*[([]([^()[\]]+)[)\]]$/, /^(.+?), ([^,()]+?)(?: \(.*\))?$/, /^(.+) in (\S+)$/]) {
    const [, name, unit] = (heading.length < 200 && pattern.exec(heading)) || [];
    if (name && isUnit(unit.trim())) return { name, unit: unit.trim() };
  }
  return { name: heading, unit: null };
}
