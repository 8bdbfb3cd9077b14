import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { parseNumber } from "../../src/core/numerals";
import type { Events as Counts } from "../../src/study/design/result";
import type { FieldView } from "../../src/views/shown";
import { useEditable, useOverview } from "../hooks";
import { host } from "../host";
import { Figures, Note, Slider, Switch } from "../parts";
import { capitalized, figure, percent } from "../text";
import { TextField } from "../toolkit";

type Side = "above" | "below";

/** The counts at a chance that the user moves. It goes into the study when the slider is let go of. */
function Alarms({ counts }: { counts: Counts }): VNode {
  const editable = useEditable();
  const [moved, move] = useState<number | null>(null);
  const { events, byChance } = counts;
  const { chance, caught, falseAlarms } = moved === null ? counts : byChance[moved];
  const nearest = Math.max(
    0,
    byChance.findLastIndex((level) => level.chance <= chance),
  );
  return (
    <>
      <Figures
        items={[
          [<>Events</>, figure(events)],
          [<>Caught</>, figure(caught)],
          [<>Missed</>, figure(events - caught)],
          [<>False alarms</>, figure(falseAlarms)],
        ]}
      />
      {byChance.length > 0 && (
        <label class="row" onChange={() => editable && host.edit([{ key: ["threshold", "chance"], value: chance }])}>
          Alarm from a chance of {percent(chance)}
          <Slider label="Chance" text={percent(chance)} value={nearest} max={byChance.length - 1} onChange={move} />
        </label>
      )}
    </>
  );
}

/** The threshold, and how many of its events the test caught among the values that were not measured. */
export function Events({ field, channel, onSet }: { field: FieldView; channel: number; onSet(): void }): VNode | null {
  const { study, result, threshold } = useOverview();
  const editable = useEditable() && !study.signal?.circular;
  const [side, setSide] = useState<Side>(study.threshold?.below === undefined ? "above" : "below");
  const counts = result.evaluation?.threshold;
  if (!editable && !counts) return null;
  const { name, unit } = field.channels[channel];
  const state = (own: Side, level?: number): void => {
    const meant = field.channels.length > 1 ? name : undefined;
    const value = level === undefined ? undefined : { [own]: level, chance: study.threshold?.chance, channel: meant };
    if (value) onSet();
    if (value ?? threshold) void host.edit([{ key: ["threshold"], value }]);
  };
  const enter = (text: string): string | void => {
    const level = text ? parseNumber(text) : undefined;
    return level === undefined || Number.isFinite(level)
      ? state(side, level as number | undefined)
      : "Enter a number, or nothing.";
  };
  return (
    <section aria-label="Events">
      {editable && (
        <div class="row toolbar">
          <TextField
            label="Threshold"
            hint="A value beyond it is an event, such as frost."
            value={String(threshold?.level ?? "")}
            after={unit}
            size={6}
            onEnter={enter}
          />
          <Switch<Side>
            label="Side"
            value={side}
            options={[
              ["above", "Above"],
              ["below", "Below"],
            ]}
            onChange={(own) => [setSide(own), state(own, threshold?.level)]}
          />
        </div>
      )}
      {counts && threshold && (
        <>
          <Note>{capitalized(threshold.name)}, among those not measured:</Note>
          <Alarms key={`${threshold.name} ${counts.chance}`} counts={counts} />
        </>
      )}
    </section>
  );
}
