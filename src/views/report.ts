import { variations } from "../study/compare";
import { answerQuery } from "./answer";
import { overview } from "./overview";
import type { Overview, Query, Report, Subject } from "./protocol";
import { firstViewpoint, hasClouds, queriesFrom, reportedNodes } from "./viewpoint";

function reportQueries(shown: Overview, { run }: Subject): Query[] {
  const layouts = shown.factors.map(({ layout }) => layout);
  if (!run) return layouts;
  const start = firstViewpoint(shown);
  const { down, at } = start;
  const places = down === null ? [at] : reportedNodes(shown.factors[down]).map(({ index }) => at.with(down, index));
  return [
    ...layouts,
    { kind: "random" },
    { kind: "spectrum" },
    ...(["methods", "budgets"] as const).flatMap((among) =>
      variations[among](run).map((_, index): Query => ({ kind: "alternative", among, index })),
    ),
    ...shown.channels.flatMap((_, channel) => [
      queriesFrom({ ...start, channel }).maps,
      ...places.map((place) => queriesFrom({ ...start, channel, at: place }).trace),
    ]),
    ...(hasClouds(shown) ? [queriesFrom(start).clouds] : []),
  ];
}

/** The panel's views as one page that needs no network. The user's text is only ever inside the JSON. */
export function reportHtml(subject: Subject, assets: { script: string; style: string }): string {
  const shown = overview(subject);
  const report: Report = {
    title: subject.run?.path.replace(/^.*\//, "") ?? "Saved design",
    overview: shown,
    answers: reportQueries(shown, subject).map((query) => [query, answerQuery(subject, query)]),
  };
  // Inside a script element, only these two sequences change how HTML is parsed.
  const script = assets.script.replace(/<(?=\/script|!--)/gi, "\\x3C");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>Sampling design</title>
<style>${assets.style}</style>
</head>
<body class="report">
<div id="root"><noscript>This report needs JavaScript.</noscript></div>
<script id="report" type="application/json">${JSON.stringify(report).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
</body>
</html>
`;
}
