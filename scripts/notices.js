import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { readJson } from "./run.js";

const preface = `Product Graph Sampler bundles the packages below, each under its own licence.

The Seattle example is made from the 1981-2010 hourly climate normals of the US National Oceanic and Atmospheric
Administration (public domain), as distributed in the npm package vega-datasets. The other examples are synthetic.

The coasts and borders are made with Natural Earth (public domain), as distributed in the npm package world-atlas.`;

function notice(folder) {
  const { name, version, license } = readJson(`${folder}/package.json`);
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice|thirdpartynotices)/i.test(file))
    .map((file) => readFileSync(`${folder}/${file}`, "utf8").trim());
  return [`${name} ${version} (${license})`, ...texts].join("\n\n");
}

/** Writes the licence of every package whose code is in a bundle, as esbuild's metafiles list them. */
export function writeNotices(metafiles, path) {
  const folders = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  const notices = [...new Set([...folders, "node_modules/world-atlas"])].sort().map(notice);
  writeFileSync(path, `${[preface, ...notices].join(`\n\n${"-".repeat(80)}\n\n`)}\n`);
}
