export const FONT_SIZE = 11;

const ruler = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
const widths = new Map<string, number>();

/** The pixels that a chart's text takes. */
export function textWidth(text: string, bold = false): number {
  const key = `${bold} ${text}`;
  if (!widths.has(key)) {
    if (widths.size > 5000) widths.clear();
    ruler.font = `${bold ? 600 : 400} ${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
    widths.set(key, ruler.measureText(text).width);
  }
  return widths.get(key) as number;
}
