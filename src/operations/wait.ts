import { setTimeout as sleep } from 'node:timers/promises';
import { inboxOf } from '../config/config.ts';
import { isIgnored, isReachable } from '../disk/worker/scope.ts';
import { scopeOf } from '../inbox/scope.ts';
import type { ActionRecord, StoredRecord } from '../journal/record.ts';
import { Refusal } from '../text/errors.ts';
import type { Engine } from '../engine/engine.ts';
import type { Item } from '../engine/items.ts';
import { jobOf } from '../engine/state.ts';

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
  engine: Engine,
  { path, next }: WaitRequest,
  signal: AbortSignal,
): Promise<Whereabouts> {
  const { journal, config, items } = engine;
  const inbox = inboxOf(config.inboxes, path);
  if (!inbox) throw new Refusal(`${path} is in no inbox`);
  if (isIgnored(scopeOf(inbox), path) || !isReachable(scopeOf(inbox), path)) {
    throw new Refusal(`${path} has a temporary, system or ignored name, and is never taken`);
  }
  const entry = (): Item | undefined => items.at(path);
  await engine.watchers.get(inbox.path)?.lookAt(path);
  let chain = journal.records.latestChainFrom(path);
  // A file that is here now is not the one that was taken from here before.
  if (entry() && chain !== undefined && !journal.records.get(chain)?.detail.kept) chain = undefined;
  if (next && !entry()) chain = undefined;
  const listen = (records: ActionRecord[]): void => {
    const id = records.findLast(({ from }) => from === path)?.id;
    if (id) chain = journal.records.get(id)?.chain;
  };
  engine.on('records', listen);
  try {
    for (let pause = 0; ; pause = LOOK_EVERY_MS) {
      await sleep(pause, undefined, { signal });
      const state = entry()?.state;
      const leader = items.at(items.neighbours(inbox.path)?.leaderOf(path) ?? path);
      const owner = [...items.withJobs].find((item) => {
        const job = jobOf(item.state);
        const members = job
          ? [job.leader, ...job.companions, ...job.followUps.map(({ member }) => member)]
          : [];
        return (
          members.some(({ origin }) => origin === path) &&
          (!state || item.path === path || state.name === 'resting')
        );
      });
      const trouble = owner?.state.name === 'failed' ? owner.state.job.trouble : undefined;
      const isSpent = trouble?.due === null && (!next || state !== undefined || chain !== undefined);
      if (!isSpent && (owner ?? (leader && leader.state.name !== 'resting'))) continue;
      const stored = chain === undefined ? [] : journal.records.chain(chain);
      const records = stored.map(({ record }) => record);
      const to = placeOf(path, stored);
      if (isSpent) return { from: path, to, status: 'failed', reason: trouble.error, records };
      if (state ? state.name !== 'resting' : records.length === 0) continue;
      const why = state?.name === 'resting' ? state.why : undefined;
      if (records.some(({ status }) => status === 'done') && why === undefined)
        return { from: path, to, status: 'done', records };
      return { from: path, to, status: 'stays', reason: why ?? records.at(-1)?.reason, records };
    }
  } finally {
    engine.off('records', listen);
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
