import { createContext } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";
import type { Answers, Overview, Query } from "../src/views/protocol";
import { ask, host } from "./host";

export const OverviewContext = createContext<Overview | null>(null);

export function useOverview(): Overview {
  return useContext(OverviewContext) as Overview;
}

/** Whether a control may change the study. */
export function useEditable(): boolean {
  return useOverview().hasRun && host.live;
}

/** State that survives a tab switch and a window reload. */
export function useRemembered<T>(key: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState((host.state[key] as T | undefined) ?? initial);
  return [
    value,
    (next) => {
      host.remember(key, next);
      setValue(next);
    },
  ];
}

export interface Reply<T> {
  /** The last answer. While `pending`, it may belong to an earlier design or query. */
  answer: T | null;
  pending: boolean;
  failure: string | null;
}

export function useAnswer<Q extends Query>(query: Q | null): Reply<Answers[Q["kind"]]> {
  type Found = Answers[Q["kind"]];
  const overview = useOverview();
  const key = JSON.stringify(query);
  const [last, setLast] = useState<{ overview?: Overview; key?: string; answer?: Found; failure?: string }>({});
  const isCurrent = last.key === key && (last.overview === overview || (query?.kind === "layout" && !!last.answer));
  useLayoutEffect(() => {
    let wanted = true;
    if (query && !isCurrent) {
      ask(query).then(
        (answer) => wanted && setLast({ overview, key, answer: answer as Found }),
        (error: Error) => wanted && setLast({ overview, key, failure: error.message }),
      );
    }
    return () => void (wanted = false);
  }, [overview, key]);
  if (!query) return { answer: null, pending: false, failure: null };
  const pending = !isCurrent;
  return { answer: last.answer ?? null, pending, failure: pending ? null : (last.failure ?? null) };
}

/** The alternatives worked out so far. `pending` lasts until the last one is in, and none is asked for out of sight. */
export function useAlternatives(among: "methods" | "budgets"): Reply<Answers["alternative"][]> {
  type Rows = Answers["alternative"][];
  const overview = useOverview();
  const [last, setLast] = useState<{ overview?: Overview; rows: Rows; failure?: string }>({ rows: [] });
  useLayoutEffect(() => {
    let wanted = true;
    const rows: Rows = [];
    async function gather(): Promise<void> {
      do {
        rows.push((await ask({ kind: "alternative", among, index: rows.length })) as Rows[number]);
        if (wanted) setLast({ overview, rows: [...rows] });
      } while (wanted && rows.length < rows[0].total);
    }
    gather().catch((error: Error) => wanted && setLast({ overview, rows: [], failure: error.message }));
    return () => void (wanted = false);
  }, [overview, among]);
  const { rows, failure = null } = last;
  const pending = last.overview !== overview || rows.length < rows[0]?.total;
  return { answer: rows.length ? rows : null, pending, failure: pending ? null : failure };
}
