import { setImmediate as pause } from 'node:timers/promises';
import type { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import type { RecordFilter, Records } from '../journal/records.ts';
import { BLOCK } from '../journal/search.ts';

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
const [LEAST_SPAN, GREATEST_SPAN] = [4 * BLOCK, 512 * BLOCK];
const [BLOCKS_INDEXED_TOGETHER, BLOCKS_SEARCHED_TOGETHER] = [32, 1000];

/** Goes back through the journal in ranges of ids that take a few milliseconds each, so filing goes on meanwhile. */
export async function logPage(
  records: Records,
  filter: RecordFilter,
  limit: number,
  signal: AbortSignal,
): Promise<LogPage> {
  const last = Math.min(records.lastId(), (filter.before ?? Infinity) - 1);
  const floor = Math.max(filter.after ?? 0, (filter.run ?? 0) - 1);
  const isLong = filter.text !== undefined && last - floor > LEAST_SPAN;
  const blocks = isLong ? await blocksToRead(records, filter.text ?? '') : undefined;
  const isSkipped = (id: number): boolean => blocks?.has(Math.floor(id / BLOCK)) === false;
  const found: LogRecord[] = [];
  // One more than is asked for tells whether there is another page.
  for (let top = last, span = LEAST_SPAN; found.length <= limit && !signal.aborted;) {
    while (top > floor && isSkipped(top)) top -= (top % BLOCK) + 1;
    if (top <= floor) break;
    const started = performance.now();
    let after = top;
    while (after > floor && top - after < span && !isSkipped(after)) after -= (after % BLOCK) + 1;
    const range = { after: Math.max(after, floor), before: top + 1 };
    const slice = [...records.find({ ...filter, ...range }, limit + 1 - found.length)];
    found.push(...slice.reverse().map(({ record, run, chain }) => ({ ...record, run, chain })));
    const isQuick = performance.now() - started < SLICE_MS;
    span = isQuick ? Math.min(span * 2, GREATEST_SPAN) : Math.max(span / 2, LEAST_SPAN);
    top = after;
    await pause();
  }
  const shown = found.slice(0, limit);
  return { records: shown, next: found.length > limit ? (shown.at(-1)?.id ?? null) : null, last };
}

/** Brings the index of the search up to date, in short commits. */
export async function indexRecords(journal: Journal, signal: AbortSignal): Promise<void> {
  const { index } = journal.records;
  for (const missing = index.missing(); missing.length > 0 && !signal.aborted;) {
    journal.commit(() => missing.splice(0, BLOCKS_INDEXED_TOGETHER).forEach((block) => index.add(block)));
    await pause();
  }
}

/** Those that may mention the text, and those that may share a chain with them. */
async function blocksToRead(records: Records, text: string): Promise<Set<number>> {
  const { index } = records;
  const origins = index.origins();
  const newest = Math.floor(records.lastId() / BLOCK);
  const matching = [...index.missing(), newest].filter((block) => !origins.has(block));
  for (const [count, block] of matching.entries()) {
    origins.set(block, index.originsOf(block));
    if (count % BLOCKS_INDEXED_TOGETHER === 0) await pause();
  }
  for (let first = 0; first <= newest; first += BLOCKS_SEARCHED_TOGETHER) {
    matching.push(...index.mentioning(text, first, first + BLOCKS_SEARCHED_TOGETHER - 1));
    await pause();
  }
  const wanted = new Set(matching.flatMap((block) => origins.get(block) ?? []));
  return new Set(
    [...origins].flatMap(([block, own]) => (own.some((origin) => wanted.has(origin)) ? block : [])),
  );
}
