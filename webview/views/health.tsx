import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { HealthView, SensorView } from "../../src/views/shown";
import { useAnswer, useRemembered } from "../hooks";
import { host, isLive } from "../host";
import { Notices } from "../notices";
import { Await, Link, Note, Switch } from "../parts";
import { figure } from "../text";
import { TraceChart } from "./trace";

function faultsText({ episodes }: SensorView): string {
  const kinds = episodes.map(({ kind }) => kind ?? "left out");
  const counted = (kind: string): string => {
    const count = kinds.filter((own) => own === kind).length;
    return count > 1 ? `${kind} × ${count}` : kind;
  };
  return [...new Set(kinds)].map(counted).join(", ");
}

function SensorTable(props: { health: HealthView; chosen: SensorView; onChoose(sensor: SensorView): void }): VNode {
  const { health, chosen, onChoose } = props;
  return (
    <div class="scroll nodes">
      <table aria-label="Sensors">
        <thead>
          <tr>
            <th>Sensor</th>
            <th class="number" title="The share of the steps that have a reading.">
              Complete
            </th>
            <th>Faults</th>
          </tr>
        </thead>
        <tbody>
          {health.sensors.map((sensor) => (
            <tr key={sensor.series} aria-selected={sensor === chosen} onClick={() => onChoose(sensor)}>
              <td class="name" title={sensor.label}>
                <button>{sensor.name}</button>
              </td>
              <td class="number">{Math.floor(100 * sensor.known)}%</td>
              <td class="tight">
                {faultsText(sensor)} {sensor.needsRepair && <span class="badge forbidden">needs repair</span>}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {health.total > health.sensors.length && (
        <Note>{`The worst ${figure(health.sensors.length)} of ${figure(health.total)}.`}</Note>
      )}
    </div>
  );
}

/** A sensor's readings beside what the others predict. While `stale`, its periods may no longer be the study's. */
function SensorTrace({ health, sensor, stale }: { health: HealthView; sensor: SensorView; stale: boolean }): VNode {
  const { channels, along } = health;
  const { name, series, episodes } = sensor;
  const [channel, setChannel] = useState(episodes[0]?.channel ?? 0);
  const trace = useAnswer({ kind: "sensor", series: series + channel });
  return (
    <section aria-label="Sensor">
      {channels.length > 1 && (
        <Switch
          label="Channel"
          value={String(channel)}
          options={channels.map((own, c) => [String(c), own.name])}
          onChange={(c) => setChannel(+c)}
        />
      )}
      <Await reply={trace}>
        {(film) => (
          <TraceChart
            title={name}
            field={{ of: "readings", channels }}
            estimated="Predicted by the others"
            suspect={episodes.filter((own) => own.channel === channel).map(({ steps }) => steps)}
            {...{ channel, along, trace: film, height: 260 }}
          />
        )}
      </Await>
      {!episodes.length && <Note>No fault was found in this sensor.</Note>}
      <ul class="notices suspects" aria-label="Periods">
        {episodes.map(({ text, channel, isDiscarded, edits }) => (
          <li key={`${channel} ${text}`}>
            <span>
              {`${name}${channels.length > 1 ? `, ${channels[channel].name},` : ""} ${text}. `}
              {isDiscarded && <span class="badge">discarded</span>}
            </span>
            {isLive && (
              <Link disabled={stale} onClick={() => host.edit(edits)}>
                {isDiscarded ? "Restore" : "Discard"}
              </Link>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Health(): VNode {
  const reply = useAnswer({ kind: "health" });
  const [label, choose] = useRemembered<string | null>("sensor", null);
  return (
    <Await reply={reply}>
      {(health) => {
        const chosen = health.sensors.find((sensor) => sensor.label === label) ?? health.sensors[0];
        return (
          <>
            <div class="row">
              <h3>{health.sentence}</h3>
              {isLive && health.discardAll.length > 0 && (
                <Link disabled={reply.pending} onClick={() => host.edit(health.discardAll)}>
                  Discard All Faults
                </Link>
              )}
            </div>
            <Notices notices={health.notices} editable={false} />
            <div class="health">
              <SensorTrace key={chosen.series} health={health} sensor={chosen} stale={reply.pending} />
              <SensorTable health={health} chosen={chosen} onChoose={(sensor) => choose(sensor.label)} />
            </div>
          </>
        );
      }}
    </Await>
  );
}
