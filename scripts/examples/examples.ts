import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { figure } from "./figure";
import { ratings } from "./ratings";
import { seattle } from "./seattle";
import { sensors } from "./sensors";

/** `npm start` runs the first. Each has a study of its folder's name in media/examples. */
const examples = [
  {
    folder: "sensors",
    title: "Sensor network (synthetic)",
    detail: "80 thermometers on a map of Sicily: which to keep, learned from two weeks of history.",
    data: sensors,
  },
  {
    folder: "seattle",
    title: "Seattle weather",
    detail: "NOAA's hourly normals: on which days, and at which hours, to measure pressure, temperature and wind.",
    data: seattle,
  },
  {
    folder: "ratings",
    title: "Ratings (synthetic)",
    detail: "200 users and 300 films, most ratings unknown: whom to ask about what.",
    data: ratings,
  },
  {
    folder: "figure",
    title: "Moving figure (synthetic)",
    detail: "1,502 markers in 573 frames: which markers to track, and when.",
    data: figure,
  },
];

/** Writes each example's data and study into a folder of its own, and an index of them. */
export function writeExamples(root: string): void {
  const index = examples.map(({ data, ...example }) => {
    const folder = `${root}/${example.folder}`;
    const study = `${example.folder}.sampler.json`;
    mkdirSync(folder, { recursive: true });
    for (const [name, content] of Object.entries(data())) writeFileSync(`${folder}/${name}`, content);
    copyFileSync(`media/examples/${study}`, `${folder}/${study}`);
    return { ...example, study };
  });
  writeFileSync(`${root}/index.json`, JSON.stringify(index, null, 2));
}
