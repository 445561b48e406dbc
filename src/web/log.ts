import { setImmediate as pause } from 'node:timers/promises';
import type { ActionRecord } from '../journal/record.ts';
import type { RecordFilter, Records } from '../journal/records.ts';

export interface LogRecord extends ActionRecord {
  id: number;
  run: number;
  chain: number;
}

export interface LogPage {
  /** Newest first. */
  records: LogRecord[];
  /** The `before` that gives the next page, if there is one. */
  next: number | null;
  /** The newest id that was looked at: the `after` that gives what has come since. */
  last: number;
}

const SLICE_MS = 8;
const [LEAST_SPAN, GREATEST_SPAN] = [500, 64_000];

/** Goes back through the journal in ranges of ids that take a few milliseconds each, so filing goes on meanwhile. */
export async function logPage(
  records: Records,
  filter: RecordFilter,
  limit: number,
  signal: AbortSignal,
): Promise<LogPage> {
  const last = Math.min(records.lastId(), (filter.before ?? Infinity) - 1);
  const floor = Math.max(filter.after ?? 0, (filter.run ?? 0) - 1);
  const found: LogRecord[] = [];
  // One more than is asked for tells whether there is another page.
  for (let top = last, span = LEAST_SPAN; top > floor && found.length <= limit && !signal.aborted;) {
    const started = performance.now();
    const after = Math.max(floor, top - span);
    const slice = [...records.find({ ...filter, after, before: top + 1 }, limit + 1 - found.length)];
    found.push(...slice.reverse().map(({ record, run, chain }) => ({ ...record, run, chain })));
    const isQuick = performance.now() - started < SLICE_MS;
    span = isQuick ? Math.min(span * 2, GREATEST_SPAN) : Math.max(span / 2, LEAST_SPAN);
    top = after;
    await pause();
  }
  const shown = found.slice(0, limit);
  return { records: shown, next: found.length > limit ? (shown.at(-1)?.id ?? null) : null, last };
}
