import { posix, win32 } from "node:path";
import { describe, expect, it } from "vitest";
import { URI } from "vscode-uri";
import {
  fromWindows,
  isWithin,
  pathOfUri,
  relativePath,
  resolveFile,
  toWindows,
  uriOfPath,
} from "../../src/formats/paths";

const onDrive = "C:\\work\\site\\a.sampler.json";
const onShare = "\\\\server\\share\\site\\a.sampler.json";
const onWsl = "\\\\wsl$\\Ubuntu\\home\\a.sampler.json";

describe("by Windows' rules", () => {
  it.each([
    [onDrive, "data\\d.csv", "C:\\work\\site\\data\\d.csv"],
    [onDrive, "../d.csv", "C:\\work\\d.csv"],
    [onDrive, "..\\..\\..\\..\\d.csv", "C:\\d.csv"],
    [onDrive, "\\data\\d.csv", "C:\\data\\d.csv"],
    [onDrive, "D:\\data\\d.csv", "D:\\data\\d.csv"],
    [onDrive, "d:/données/d.csv", "D:\\données\\d.csv"],
    [onDrive, "/D:/data/d.csv", "D:\\data\\d.csv"],
    [onDrive, "D:\\", "D:\\"],
    [onDrive, "frames\\", "C:\\work\\site\\frames"],
    [onDrive, "\\\\Server\\share\\d.csv", "\\\\server\\share\\d.csv"],
    [onDrive, "//server/share/d.csv", "\\\\server\\share\\d.csv"],
    [onDrive, "\\\\wsl.localhost\\Ubuntu\\d.csv", "\\\\wsl.localhost\\Ubuntu\\d.csv"],
    [onDrive, "\\\\?\\D:\\long\\d.csv", "D:\\long\\d.csv"],
    [onDrive, "\\\\?\\UNC\\server\\share\\d.csv", "\\\\server\\share\\d.csv"],
    ["C:\\a.sampler.json", "d.csv", "C:\\d.csv"],
    [onShare, "d.csv", "\\\\server\\share\\site\\d.csv"],
    [onShare, "../../../d.csv", "\\\\server\\share\\d.csv"],
    [onShare, "C:\\d.csv", "C:\\d.csv"],
    ["\\\\server\\share\\a.sampler.json", "d.csv", "\\\\server\\share\\d.csv"],
    [onWsl, "data/d.csv", "\\\\wsl$\\Ubuntu\\home\\data\\d.csv"],
  ])("in %s, %s means %s", (study, name, expected) => {
    const from = fromWindows(study);
    const path = resolveFile(from, name);
    expect(toWindows(path)).toBe(expected);
    expect(resolveFile(from, relativePath(posix.dirname(from), path))).toBe(path);
  });

  it.each([onDrive, onShare, onWsl])("a file beside %s keeps its drive or server", (study) => {
    const beside = posix.join(posix.dirname(fromWindows(study)), "a.design.npz");
    expect(toWindows(beside)).toBe(win32.join(study, "..", "a.design.npz"));
  });

  it("a name is relative within a drive, and whole across drives", () => {
    const names = ["c:\\WORK\\data\\d.csv", "D:\\d.csv", onShare].map((path) =>
      relativePath("/C:/work", fromWindows(path)),
    );
    expect(names).toEqual(["data/d.csv", "D:/d.csv", "//server/share/site/a.sampler.json"]);
  });

  it.each([
    ["file:///c%3A/work/site/a.sampler.json", onDrive],
    ["file://server/share/site/a.sampler.json", onShare],
    ["file://wsl%24/Ubuntu/home/a.sampler.json", onWsl],
  ])("%s is %s, whichever drive the study is on", (uri, native) => {
    const path = pathOfUri(URI.parse(uri));
    expect(path).toBe(fromWindows(native));
    for (const anchor of ["file:///d%3A/a", "file://other/share/a"]) {
      expect(uriOfPath(URI.parse(anchor), path).toString()).toBe(uri);
    }
  });

  it("the case of letters does not matter", () => {
    expect(isWithin("/C:/Work/Data/d.csv", "/C:/work/data")).toBe(true);
    expect(isWithin("/C:/work/database.csv", "/C:/work/data")).toBe(false);
  });
});

describe("elsewhere", () => {
  it("a backslash separates folders too, and case matters", () => {
    expect(resolveFile("/work/a.sampler.json", "data\\..\\more\\d.csv")).toBe("/work/more/d.csv");
    expect(resolveFile("/work/a.sampler.json", "//data/d.csv")).toBe("/data/d.csv");
    expect(isWithin("/work/Data/d.csv", "/work/data")).toBe(false);
  });

  it("a virtual file system keeps its authority", () => {
    const anchor = URI.parse("vscode-vfs://github/owner/a.sampler.json");
    const path = resolveFile(pathOfUri(anchor), "d.csv");
    expect(uriOfPath(anchor, path).toString()).toBe("vscode-vfs://github/owner/d.csv");
  });
});
