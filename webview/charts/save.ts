import { create } from "d3";
import { base64Of } from "../../src/views/typed-json";
import { host } from "../host";
import { FONT_SIZE } from "./text-width";

const PADDING = 12;
const PNG_SCALE = 2;

/** One picture of the title and the chart's parts, with the theme's colours written out. */
function standalone(title: string, chart: HTMLElement): { text: string; width: number; height: number } {
  const { color, backgroundColor, fontFamily } = getComputedStyle(document.body);
  const svg = create("svg").attr("color", color).attr("font-family", fontFamily);
  svg.append("rect").attr("width", "100%").attr("height", "100%").attr("fill", backgroundColor);
  const heading = svg.append("text").attr("fill", color).attr("x", PADDING).attr("y", 22);
  heading.attr("font-size", FONT_SIZE + 2).text(title);
  let height = 32;
  for (const part of chart.querySelectorAll("svg")) {
    const copy = part.cloneNode(true) as SVGSVGElement;
    const canvases = part.querySelectorAll("canvas");
    copy.querySelectorAll("foreignObject").forEach((frame, i) => {
      const image = create("svg:image").attr("href", canvases[i].toDataURL());
      for (const name of ["x", "y", "width", "height"]) image.attr(name, frame.getAttribute(name));
      frame.replaceWith(image.node() as Element);
    });
    const place = svg.append("g").attr("transform", `translate(${PADDING},${height})`);
    place.append(() => copy);
    height += part.getBoundingClientRect().height;
  }
  const size = { width: chart.clientWidth + 2 * PADDING, height: Math.ceil(height) + PADDING };
  svg.attr("width", size.width).attr("height", size.height);
  return { text: new XMLSerializer().serializeToString(svg.node() as Element), ...size };
}

export async function saveChart(title: string, chart: HTMLElement, format: "svg" | "png"): Promise<void> {
  const { text, width, height } = standalone(title, chart);
  let base64 = base64Of(new TextEncoder().encode(text));
  if (format === "png") {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml;base64,${base64}` });
    await image.decode();
    const canvas = document.createElement("canvas");
    [canvas.width, canvas.height] = [width * PNG_SCALE, height * PNG_SCALE];
    canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
    base64 = canvas.toDataURL().split(",")[1];
  }
  const stem = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-");
  await host.saveChart(`${stem.replace(/^-|-$/g, "") || "chart"}.${format}`, base64);
}
