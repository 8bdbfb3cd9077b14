import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataExtensions } from "../../src/formats/open";

const { contributes } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));

test("the Explorer's menu is offered on every ending that can be read, and on no other", () => {
  const [{ when }] = contributes.menus["explorer/context"];
  expect(/\(([\w|]+)\)/.exec(when)![1].split("|").sort()).toEqual(
    dataExtensions.map((ending) => ending.slice(1)).sort(),
  );
});
