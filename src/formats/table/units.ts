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

/** A heading's name and the unit at its end, as in `T (K)`, `T [K]` or a logger's `Temp, °C (S/N: 1)`. */
export function splitUnit(heading: string): { name: string; unit: string | null } {
  for (const pattern of [/^(.+?)\s*[([]([^()[\]]+)[)\]]$/, /^(.+?), ([^,()]+?)(?: \(.*\))?$/, /^(.+) in (\S+)$/]) {
    const [, name, unit] = (heading.length < 200 && pattern.exec(heading)) || [];
    if (name && isUnit(unit.trim())) return { name, unit: unit.trim() };
  }
  return { name: heading, unit: null };
}
