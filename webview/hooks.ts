import { createContext, type RefObject } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";
import type { Evaluation, Result } from "../src/study/design/result";
import type { PanelState } from "../src/views/protocol";
import { type Answers, isLasting, type Overview, type Query } from "../src/views/shown";
import { ask, isLive, memory, remember } from "./host";

/** The part of the panel's state that its views draw. Progress is not in it, and so redraws no chart. */
export type Shown = Pick<PanelState, "overview" | "readings">;

export type Errors = Pick<Evaluation, "rmse" | "rmseAll" | "relativeError" | "baselines">;

export const ShownContext = createContext<Shown>({ overview: null, readings: null });
export const AttemptContext = createContext(0);

export function useOverview(): Overview {
  return useContext(ShownContext).overview as Overview;
}

/** The errors to show of a result, and their unit: over all channels, or the lead channel's where units differ. */
export function useErrors(): { unit: string | null; errorsOf(result?: Result | null): Errors | undefined } {
  const { lead, unit } = useOverview();
  return {
    unit: lead?.unit ?? unit,
    errorsOf: (result) => (lead ? result?.evaluation?.channels[lead.channel] : (result?.evaluation ?? undefined)),
  };
}

/** Whether a control may change the study. */
export function useEditable(): boolean {
  return useOverview().hasRun && isLive;
}

/** State that survives a tab switch and a window reload. */
export function useRemembered<T>(key: string, initial: T): [T, (value: T) => void] {
  const [, redraw] = useState({});
  return [
    (memory[key] as T | undefined) ?? initial,
    (next) => {
      remember(key, next);
      redraw({});
    },
  ];
}

/** The node of a factor that the user last chose, in any view. */
export function useChosen(factor: number): [number | null, (node: number | null) => void] {
  const { name, size } = useOverview().factors[factor].nodes;
  const [node, choose] = useRemembered<number | null>(`chosen ${name}`, null);
  return [node !== null && node < size ? node : null, choose];
}

export interface Reply<T> {
  /** The last answer. While `pending`, it may belong to an earlier design or query. */
  answer: T | null;
  pending: boolean;
  failure: string | null;
}

/** Asks one query at a time, so that a slider's passing values do not queue up. */
export function useAnswer<Q extends Query>(query: Q | null, version?: unknown): Reply<Answers[Q["kind"]]> {
  type Found = Answers[Q["kind"]];
  const shown = useContext(ShownContext);
  const basis = version ?? shown;
  const key = JSON.stringify(query);
  const [last, setLast] = useState<{ basis?: unknown; key?: string; answer?: Found; failure?: string }>({});
  const [flight] = useState({ basis: undefined as unknown, serial: 0 });
  const isKept = !!query && isLasting(query) && !!last.answer;
  const pending = !!query && (last.key !== key || (last.basis !== basis && !isKept));
  useLayoutEffect(() => {
    if (!pending || flight.basis === basis) return;
    flight.basis = basis;
    const serial = ++flight.serial;
    const land = (outcome: { answer?: Found; failure?: string }): void => {
      if (serial !== flight.serial) return;
      flight.basis = undefined;
      setLast({ basis, key, ...outcome });
    };
    ask(query).then(
      (answer) => land({ answer: answer as Found }),
      (error: Error) => land({ failure: error.message }),
    );
  }, [basis, key, last]);
  if (!query) return { answer: null, pending, failure: null };
  return { answer: last.answer ?? null, pending, failure: pending ? null : (last.failure ?? null) };
}

type Listed = Query & { kind: "alternative" | "budget" };

/** The rows worked out so far. `pending` lasts until the last one is in, and none is asked for out of sight. */
export function useRows<Q extends Listed>(query: (index: number) => Q): Reply<Answers[Q["kind"]][]> {
  type Rows = Answers[Q["kind"]][];
  const overview = useOverview();
  const [last, setLast] = useState<{ overview?: Overview; rows: Rows; failure?: string }>({ rows: [] });
  useLayoutEffect(() => {
    let wanted = true;
    const rows: Rows = [];
    async function gather(): Promise<void> {
      do {
        rows.push((await ask(query(rows.length))) as Rows[number]);
        if (wanted) setLast({ overview, rows: [...rows] });
      } while (wanted && rows.length < rows[0].total);
    }
    gather().catch((error: Error) => wanted && setLast({ overview, rows: [], failure: error.message }));
    return () => void (wanted = false);
  }, [overview]);
  const { rows, failure = null } = last;
  const pending = last.overview !== overview || rows.length < rows[0]?.total;
  return { answer: rows.length ? rows : null, pending, failure: pending ? null : failure };
}

/** An element's width, and the height from its top to the foot of the first screen. Both are 0 until measured. */
export function useRoom(element: RefObject<HTMLElement | null>): { width: number; below: number } {
  const [room, setRoom] = useState({ width: 0, below: 0 });
  useLayoutEffect(() => {
    const measure = (): void => {
      if (!element.current) return;
      const width = element.current.clientWidth;
      const below = Math.floor(innerHeight - element.current.getBoundingClientRect().top - scrollY);
      setRoom((old) => (old.width === width && old.below === below ? old : { width, below }));
    };
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    for (const watched of [element.current as HTMLElement, document.body]) observer.observe(watched);
    addEventListener("resize", measure);
    measure();
    return () => {
      observer.disconnect();
      removeEventListener("resize", measure);
    };
  }, []);
  return room;
}
