import { setTimeout as sleep } from 'node:timers/promises';
import { inboxOf } from '../config/config.ts';
import { isIgnored, isReachable, scopeOf } from '../inbox/scope.ts';
import type { Entry } from '../inbox/tracker.ts';
import type { ActionRecord, StoredRecord } from '../journal/record.ts';
import { Refusal } from '../text/errors.ts';
import type { Pipeline } from './pipeline.ts';
import { jobOf } from './resume.ts';

export interface Whereabouts {
  from: string;
  /** Where it is now, or null if it was deleted. */
  to: string | null;
  status: 'done' | 'stays' | 'failed';
  reason?: string;
  records: ActionRecord[];
}

export interface WaitRequest {
  path: string;
  /** Whether a file that has already gone from there does not count. */
  next?: boolean;
}

const LOOK_EVERY_MS = 25;

/** Resolves when the file at this path has been dealt with. It need not have arrived yet, or be there still. */
export async function waitFor(
  pipeline: Pipeline,
  { path, next }: WaitRequest,
  signal: AbortSignal,
): Promise<Whereabouts> {
  const { journal, config, runner } = pipeline;
  const inbox = inboxOf(config.inboxes, path);
  if (!inbox) throw new Refusal(`${path} is in no inbox`);
  if (isIgnored(scopeOf(inbox), path) || !isReachable(scopeOf(inbox), path)) {
    throw new Refusal(`${path} has a temporary, system or ignored name, and is never taken`);
  }
  const entry = (): Entry | undefined => pipeline.lookouts.get(inbox.path)?.tracker.entries.get(path);
  await pipeline.lookouts.get(inbox.path)?.lookAt(path);
  let chain = journal.records.latestChainFrom(path);
  // A file that is here now is not the one that was taken from here before.
  if (entry() && chain !== undefined && !journal.records.get(chain)?.detail.kept) chain = undefined;
  if (next && !entry()) chain = undefined;
  const listen = (records: ActionRecord[]): void => {
    const id = records.findLast(({ from }) => from === path)?.id;
    if (id) chain = journal.records.get(id)?.chain;
  };
  pipeline.on('records', listen);
  try {
    for (let pause = 0; ; pause = LOOK_EVERY_MS) {
      await sleep(pause, undefined, { signal });
      if (
        (entry()?.state ?? 'resting') !== 'resting' ||
        [...runner.active].some(({ origin }) => origin === path)
      )
        continue;
      const stored = chain === undefined ? [] : journal.records.chain(chain);
      const records = stored.map(({ record }) => record);
      const to = placeOf(path, stored);
      const saved = journal.jobs.at(to ?? path);
      const job = saved && jobOf(saved);
      if (job?.due === null) return { from: path, to, status: 'failed', reason: job.error, records };
      if (job || (!entry() && records.length === 0)) continue;
      if (records.some(({ status }) => status === 'done') && entry()?.why === undefined)
        return { from: path, to, status: 'done', records };
      return { from: path, to, status: 'stays', reason: entry()?.why ?? records.at(-1)?.reason, records };
    }
  } finally {
    pipeline.off('records', listen);
  }
}

function placeOf(origin: string, chain: StoredRecord[]): string | null {
  let place: string | null = origin;
  for (const { record, detail } of chain) {
    if (record.status !== 'done' || record.from !== place) continue;
    if (record.action === 'delete') place = null;
    else if (record.to?.startsWith('/') && (!detail.kept || ['compress', 'extract'].includes(record.action)))
      place = record.to;
  }
  return place;
}
