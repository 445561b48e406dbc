import { useEffect, useRef, useState } from 'preact/hooks';
import { useDaemon } from './connection.ts';

export interface Fetched<T> {
  value?: T;
  error?: string;
  /** Whether `value` still answers an earlier question. */
  isStale: boolean;
}

/**
 * Loads at once when `question` changes, and again when the daemon has news, but never twice at a time.
 * `load` is given its own last answer to the same question.
 */
export function useFetched<T>(
  question: unknown[],
  load: (signal: AbortSignal, last: T | undefined) => Promise<T>,
  { isLive = true } = {},
): Fetched<T> {
  const { tick } = useDaemon();
  const key = JSON.stringify(question);
  const [answer, setAnswer] = useState<{ key?: string; value?: T; error?: string }>({});
  const latest = useRef({ load, refresh: (): void => undefined });
  latest.current.load = load;

  useEffect(() => {
    const asking = new AbortController();
    let [last, asked, isBusy] = [undefined as T | undefined, 0, false];
    const work = async (): Promise<void> => {
      isBusy = true;
      for (let answered = 0; answered < asked && !asking.signal.aborted;) {
        answered = asked;
        const outcome = await latest.current.load(asking.signal, last).then(
          (value) => ({ key, value }),
          (error: unknown) => ({ key, value: last, error: (error as Error).message }),
        );
        last = outcome.value;
        setAnswer((earlier) => (asking.signal.aborted ? earlier : outcome));
      }
      isBusy = false;
    };
    latest.current.refresh = () => {
      asked++;
      if (!isBusy) void work();
    };
    return () => asking.abort();
  }, [key]);
  useEffect(() => latest.current.refresh(), [key, isLive && tick]);

  const isStale = answer.key !== key;
  return { value: answer.value, error: isStale ? undefined : answer.error, isStale };
}

/** The value, once it has stopped changing for a moment. */
export function useSettled(value: string, ms = 200): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), ms);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
