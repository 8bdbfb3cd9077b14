import { Writable } from "node:stream";
import { expect, it, onTestFinished, vi } from "vitest";
import { progress, statusLine } from "../../src/cli/terminal";

/** Two streams that write to one screen. */
function terminal(columns: number) {
  let written = "";
  const stream = () =>
    new Writable({
      write(chunk, _, done) {
        written += chunk;
        done();
      },
    });
  const [errors, output] = [Object.assign(stream(), { columns }), stream()];
  const screen = () => written.split("\n").map((line) => line.split("\r\x1b[K").at(-1));
  return { errors, output, screen, show: statusLine(errors, output) };
}

it("keeps progress on one line, which gives way to warnings and results", () => {
  const { errors, output, screen, show } = terminal(80);
  show("Reading the data… 40%");
  show("Learning… 5%");
  expect(screen()).toEqual(["Learning… 5%"]);
  errors.write("Warning\n");
  show("Learning… 5%");
  expect(screen()).toEqual(["Warning", "Learning… 5%"]);
  output.write("Result\n");
  expect(screen()).toEqual(["Warning", "Result", ""]);
});

it("does not let the line wrap", () => {
  const { screen, show } = terminal(8);
  show("Reading the data");
  expect(screen()).toEqual(["Reading"]);
});

it("shows each whole percent once in a terminal, and nothing in a log", () => {
  const stderr = { isTTY: false, write: vi.fn() };
  const { write } = stderr;
  vi.stubGlobal("process", { env: {}, on() {}, stderr, stdout: { write() {} } });
  onTestFinished(() => void vi.unstubAllGlobals());
  progress("Reading", 0.5);
  stderr.isTTY = true;
  for (const share of [undefined, 0.251, 0.252, 1]) progress("Learning", share);
  expect(write.mock.calls.map(([text]) => text.slice(4))).toEqual(["Learning…", "Learning… 25%", "Learning… 100%"]);
});
