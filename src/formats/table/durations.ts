/** A span, or a time of day, as 47:05:00: its hours do not wrap, and it has milliseconds only where it has any. */
export function formatDuration(milliseconds: number): string {
  const size = Math.abs(Math.round(milliseconds));
  const hours = String(Math.floor(size / 36e5)).padStart(2, "0");
  const rest = new Date(size % 36e5)
    .toISOString()
    .slice(13)
    .replace(/(\.000)?Z$/, "");
  return `${milliseconds < 0 ? "-" : ""}${hours}${rest}`;
}
