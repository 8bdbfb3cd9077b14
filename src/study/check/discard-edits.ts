import type { Cache } from "../../core/cache";
import type { Notice, StudyEdit } from "../../core/errors";
import type { Discard } from "../../dataset/data-schema";
import type { Dataset } from "../../dataset/dataset";
import { listed } from "../../dataset/labels";
import { type DiscardedPeriod, discardedPeriods, nodeKey } from "../../dataset/quality/discard";
import { editedCopy } from "../../formats/jsonc";
import { timeFactor } from "../design/task";
import { type NamedSuspect, repairText, sensorOf, suspectsText } from "../output/flags";
import type { Study } from "../schema";
import { type Episode, type Health, healthOf, isCheckable, needsCheck, type Sensor } from "./health";

const KEY = ["signal", "discard"];

/** A sensor that needs repair is not to be picked either, unless the study pins it. */
function exclusionEdits(study: Study, { factors }: Dataset, faults: NamedSuspect[], isExcluded: boolean): StudyEdit[] {
  const sick = faults.filter(({ ongoing }) => ongoing);
  if (factors.length !== 2 || !sick.length || study.budget.add) return [];
  const { factor } = sick[0];
  const { include, exclude = [] } = study.factors[factor];
  const keys = new Set(sick.map(({ node }) => nodeKey(factors[factor], node)));
  const isAmong = (list: Iterable<string | number>, key: string | number): boolean =>
    [...list].some((own) => String(own) === String(key));
  const added = isExcluded ? [...keys].filter((key) => !isAmong(include ?? [], key)) : [];
  const value = [...exclude.filter((key) => !isAmong(keys, key)), ...added];
  return value.length === exclude.length
    ? []
    : [{ key: ["factors", factor, "exclude"], value: value.length ? value : undefined }];
}

/** The edits that discard faults. */
export function discardEdits(study: Study, dataset: Dataset, found: [Sensor, NamedSuspect][]): StudyEdit[] {
  const time = timeFactor(dataset);
  const others = dataset.factors.toSpliced(time, 1);
  const channels = dataset.signal?.channels ?? [];
  const periods = found.map(([{ nodes }, { kind, gain, channel, from, to }]): Discard => {
    const keys = others.map((axis, f) => nodeKey(axis, nodes[f]));
    return {
      node: keys.length === 1 ? keys[0] : keys,
      from: nodeKey(dataset.factors[time], from),
      to: nodeKey(dataset.factors[time], to),
      ...(channels.length > 1 && { channel: channels[channel] }),
      why: gain ? "gain" : kind,
    };
  });
  const before = study.signal?.discard;
  return [
    ...(before
      ? periods.map((value, at) => ({ key: [...KEY, before.length + at], value }))
      : [{ key: KEY, value: periods }]),
    ...exclusionEdits(
      study,
      dataset,
      found.map(([, fault]) => fault),
      true,
    ),
  ];
}

/** The edits that let an episode's readings count again. */
export function restoreEdits(study: Study, dataset: Dataset, { discards, fault }: Episode): StudyEdit[] {
  return [
    ...discards.toReversed().map((at) => ({ key: [...KEY, at] })),
    ...exclusionEdits(study, dataset, fault ? [fault] : [], false),
  ];
}

/** The faults that the study does not discard. */
export function keptFaults({ sensors }: Health): [Sensor, NamedSuspect][] {
  return sensors.flatMap((sensor) =>
    sensor.episodes.flatMap(({ fault, discards }): [Sensor, NamedSuspect][] =>
      fault && !discards.length ? [[sensor, fault]] : [],
    ),
  );
}

/** Says what the study discards or, where it is silent on that, which faults it would learn from. */
export function healthNotices(study: Study, dataset: Dataset, cache: Cache): Notice[] {
  const notices: Notice[] = [];
  const discard = study.signal?.discard;
  if (discard?.length && isCheckable(dataset)) {
    const time = timeFactor(dataset);
    const periods = discardedPeriods(discard, dataset.factors, dataset.signal?.channels ?? null);
    const names = (some: DiscardedPeriod[]): string[] => [
      ...new Set(some.map(({ nodes }) => sensorOf(dataset.factors.toSpliced(time, 1), nodes).name)),
    ];
    const sick = names(
      periods.filter(
        ({ from, to }, at) => to === dataset.factors[time].size - 1 && from < to && discard[at].why !== "spike",
      ),
    );
    const repair = sick.length ? ` Still at fault when the record ends, and in need of repair: ${listed(sick)}.` : "";
    const text = `Faulty readings of ${listed(names(periods))} are discarded, and count as gaps.${repair}`;
    return [{ code: "discarded", text, place: { key: KEY } }];
  }
  if (!needsCheck(study, dataset, (notice) => notices.push(notice))) return notices;
  const found = keptFaults(healthOf(study, dataset, cache));
  if (!found.length) return [];
  const faults = found.map(([, fault]) => fault);
  const text = [
    suspectsText(faults),
    repairText(faults),
    "Nothing predicts a faulty sensor, so it looks worth keeping: discard those readings.",
  ];
  const remedies = [
    { title: "Discard them", edits: discardEdits(study, dataset, found) },
    { title: "Keep them", edits: [{ key: KEY, value: [] }] },
  ];
  return [
    {
      code: "faulty-sensors",
      text: text.filter(Boolean).join(" "),
      place: { key: ["signal"] },
      remedies: study.signal ? remedies : [],
    },
  ];
}

/** A draft that discards the faults which a check finds. */
export function withoutFaults(study: Study, dataset: Dataset, cache: Cache): Study {
  const found = needsCheck(study, dataset, () => {}) ? keptFaults(healthOf(study, dataset, cache)) : [];
  return found.length ? editedCopy(study, discardEdits(study, dataset, found)) : study;
}
