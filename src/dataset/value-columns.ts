/** The headings of a plan's values: one for each channel, and none the same as a factor's name. */
export function valueColumns(factorNames: string[], channels: string[] | null): string[] {
  const taken = factorNames.map((name) => name.toLowerCase());
  const names = channels && channels.length > 1 ? channels : ["value"];
  return names.map((name) => (taken.includes(name.toLowerCase()) ? `${name} (reading)` : name));
}
