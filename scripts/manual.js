// VS Code shows an extension's README in a page that loads only `https:` and `data:` pictures, and follows only web
// links and links within the page. So the VSIX gets a README that holds its pictures and the whole manual.
import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";

const CODE = /^```.*?^```|`[^`\n]+`/.source;
const LINK = new RegExp(`${CODE}|(!?)\\[([^\\]]*)\\]\\(([^)\\s]+)\\)`, "gms");
const HEADING = new RegExp(`${CODE}|^(#+) +([^\\n]*)`, "gms");
const PICTURES = { ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif" };

/** The name that GitHub gives a heading, and that links therefore use. */
const slug = (title) =>
  title
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
const anchorOf = (page, heading) => [page.replace(/\W/g, "-"), heading].filter(Boolean).join("--");

/**
 * One page that needs no other file: `first`, and with `follow` every Markdown file that it leads to. A link to any
 * other file becomes its text. `broken` lists the links that lead nowhere.
 */
export function standalone(root, first, { follow }) {
  const pages = new Set([first]);
  const [texts, anchors, links] = [[], new Set(), []];
  const marked = (anchor) => anchors.add(anchor) && `<a id="${anchor}"></a>`;

  function rewritten(page, whole, isPicture, text, target) {
    if (!target || /^[a-z]+:/i.test(target)) return whole;
    const [name, heading] = decodeURI(target).split("#");
    const file = name ? posix.join(posix.dirname(page), name) : page;
    const link = { name: `${page}: ${target}`, exists: existsSync(`${root}/${file}`) };
    links.push(link);
    if (isPicture) {
      const type = PICTURES[posix.extname(file)];
      link.exists &&= Boolean(type);
      return link.exists ? `![${text}](data:${type};base64,${readFileSync(`${root}/${file}`, "base64")})` : text;
    }
    if (!link.exists || !(file === page || (follow && file.endsWith(".md")))) return text;
    pages.add(file);
    link.anchor = anchorOf(file, heading);
    return `[${text}](#${link.anchor})`;
  }

  for (const page of pages) {
    const text = readFileSync(`${root}/${page}`, "utf8")
      .replaceAll("\r\n", "\n")
      .replace(HEADING, (whole, level, title) => (level ? `${whole}${marked(anchorOf(page, slug(title)))}` : whole))
      .replace(LINK, (...match) => rewritten(page, ...match));
    texts.push(`${marked(anchorOf(page))}\n\n${text}`);
  }
  const broken = links.filter(({ exists, anchor }) => !exists || (anchor && !anchors.has(anchor)));
  return { text: texts.join("\n"), broken: broken.map(({ name }) => name) };
}
