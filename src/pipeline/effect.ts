import { randomUUID } from 'node:crypto';
import type { EffectPlan } from '../actions/action.ts';
import { failure, type Outcome } from '../disk/operation.ts';
import type { ActionRecord } from '../journal/record.ts';
import type { Desk } from './desk.ts';
import type { Job } from './job.ts';

/** Runs a program, posts a webhook or the like, for one job. The caller puts the outcome on record. */
export async function performEffect(
  desk: Desk,
  job: Job,
  action: string,
  plan: EffectPlan,
  signal: AbortSignal,
): Promise<Outcome> {
  const { journal, services } = desk;
  if (journal.isReadOnly) return { status: 'done', left: [job.item] };
  // It may have waited long for its turn.
  if (!(await services.disk('isUnchanged', job.item))) return { status: 'changed' };

  // On record first: after a crash it is done again, under the same key.
  job.started = true;
  job.key ??= randomUUID();
  job.isRunning = plan.mayChangeFile;
  journal.commit(() => (job.id = journal.jobs.save(job.id, job.item.path, services.now(), job)));
  const latest = job.last === undefined ? undefined : journal.records.get(job.last)?.record;
  const record = latest ?? ownRecord(job, action, services.now());
  const key = `${job.key}-${job.rules.length}-${job.done.length}`;
  const failed = await plan.perform({ record, key, signal }).then(() => undefined, failure);
  // What is still being written is not the program's finished work, and must go through the gate.
  const left = plan.mayChangeFile
    ? await services.disk('refresh', job.item, []).catch(() => job.item)
    : job.item;
  job.isRunning = undefined;
  if (left && left.sha256 !== job.item.sha256) job.isAltered = true;
  if (!failed) return { status: 'done', left: [left ?? null] };
  // What a program did to the file before it failed is no new arrival, or its retries would never be spent.
  job.item = left ?? job.item;
  return failed;
}

function ownRecord({ inbox, rules, event, item }: Job, action: string, now: number): ActionRecord {
  const [time, rule] = [new Date(now).toISOString(), rules[0]?.name ?? null];
  const [from, size, sha256] = [item.path, item.stat.size, item.sha256];
  return { id: null, time, inbox, rule, event, action, from, to: null, size, sha256, status: 'done' };
}
