import { useState } from 'preact/hooks';
import type { LogPage } from '../../log.ts';
import { type Fetched, useFetched } from '../fetched.ts';
import { get, type Query } from '../request.ts';

const PAGE = 50;

export interface Feed extends Fetched<LogPage> {
  older?: () => void;
  newer?: () => void;
}

/** One page of the record. Once it is loaded only what is new is fetched, so a long search is made once. */
export function useFeed(filter: Query): Feed {
  const key = JSON.stringify(filter);
  const [paging, setPaging] = useState({ key, cursors: [] as number[] });
  const cursors = paging.key === key ? paging.cursors : [];
  const before = cursors.at(-1);
  const fetched = useFetched<LogPage>([key, before], async (signal, shown) => {
    const query = { ...filter, limit: PAGE };
    if (!shown) return get('log', { ...query, before }, signal);
    if (before === undefined) return merge(await get('log', { ...query, after: shown.last }, signal), shown);
    // An older page gains no records, but some of them may have been undone.
    const range = { before: (shown.records[0]?.id ?? 0) + 1, after: (shown.next ?? 1) - 1 };
    return { ...shown, records: (await get('log', { ...query, ...range }, signal)).records };
  });
  const turnTo = (others: number[]) => (): void => {
    if (fetched.isStale) return;
    setPaging({ key, cursors: others });
    scrollTo(0, 0);
  };
  const next = fetched.value?.next;
  return {
    ...fetched,
    older: next ? turnTo([...cursors, next]) : undefined,
    newer: before === undefined ? undefined : turnTo(cursors.slice(0, -1)),
  };
}

function merge(fresh: LogPage, shown: LogPage): LogPage {
  if (fresh.next !== null) return fresh;
  const undone = new Set(fresh.records.map(({ status, undoes }) => status === 'done' && undoes));
  const all = [
    ...fresh.records,
    ...shown.records.map((record) =>
      undone.has(record.id) ? { ...record, status: 'undone' as const } : record,
    ),
  ];
  const records = all.slice(0, PAGE);
  return { records, next: all.length > PAGE ? (records.at(-1)?.id ?? null) : shown.next, last: fresh.last };
}
