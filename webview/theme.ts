import { interpolateRgb, lab } from "d3";
import { createContext } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";

/** Okabe and Ito's colours, which stay apart under colour blindness, on light and dark backgrounds. */
export const colors = { blue: "#2b8fd6", orange: "#e69f00", red: "#d55e00", green: "#009e73", grey: "#8c8c8c" };

/** The theme's colours written out, as a canvas and a saved picture need them. */
export interface Theme {
  dark: boolean;
  ink: string;
  paper: string;
  sea: string;
  land: string;
  coast: string;
}

function readTheme(): Theme {
  const { color: ink, backgroundColor: paper } = getComputedStyle(document.body);
  const dark = lab(paper).l < 50;
  const tinted = (tint: string, share: number): string => interpolateRgb(paper, tint)(share);
  return {
    dark,
    ink,
    paper,
    sea: tinted("#3d86c6", dark ? 0.1 : 0.17),
    land: tinted(dark ? "#d8d8d0" : "#b8ac88", dark ? 0.12 : 0.1),
    coast: tinted(ink, 0.42),
  };
}

export const ThemeContext = createContext<Theme | null>(null);

export function useTheme(): Theme {
  return useContext(ThemeContext) as Theme;
}

/** Follows the editor's theme or, in a report, the system's. */
export function useFollowedTheme(): Theme {
  const [theme, setTheme] = useState(readTheme);
  useLayoutEffect(() => {
    const reread = (): void => {
      const now = readTheme();
      setTheme((old) => (old.ink === now.ink && old.paper === now.paper ? old : now));
    };
    for (const element of [document.documentElement, document.body]) {
      new MutationObserver(reread).observe(element, { attributes: true });
    }
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", reread);
  }, []);
  return theme;
}
