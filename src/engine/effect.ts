import { randomUUID } from 'node:crypto';
import type { EffectPlan } from '../actions/action.ts';
import { draftFor } from '../commit/record/file-records.ts';
import type { Job } from '../commit/job.ts';
import { encodeJob } from '../commit/stored.ts';
import { toRecord } from '../commit/record/transaction.ts';
import { failure, type Outcome } from '../disk/operation.ts';
import type { Journal } from '../journal/journal.ts';
import type { Services } from './services.ts';

export interface EffectOptions extends Pick<Services, 'disk' | 'now'> {
  journal: Journal;
}

/** Runs a program, posts a webhook or the like, for one job. The caller puts the outcome on record. */
export async function performEffect(
  { journal, disk, now }: EffectOptions,
  job: Job,
  action: string,
  plan: EffectPlan,
  signal: AbortSignal,
): Promise<Outcome> {
  const { leader } = job;
  const { file } = leader;
  if (journal.isReadOnly) return { status: 'done', left: [file] };
  // It may have waited long for its turn.
  if (!job.isMerged && !(await disk('isUnchanged', file))) return { status: 'changed' };

  // On record first: after a crash it is done again, under the same key.
  job.started = true;
  job.key ??= randomUUID();
  job.isRunning = plan.mayChangeFile;
  journal.commit(() => (job.id = journal.jobs.save(job.id, file.path, now(), encodeJob(job))));
  const latest = job.last === undefined ? undefined : journal.records.get(job.last)?.record;
  const record = latest ?? toRecord(draftFor(job, action, leader), null, new Date(now()).toISOString());
  const key = `${job.key}-${job.rules.length}-${job.done.length}`;
  const failed = await plan.perform({ record, key, signal }).then(() => undefined, failure);
  // What is still being written is not the program's finished work, and must go through the gate.
  const left = plan.mayChangeFile && !job.isMerged ? await disk('refresh', file, []).catch(() => file) : file;
  // It may have edited a sidecar too, which must still go with its leader.
  for (const member of plan.mayChangeFile && !job.isMerged ? job.companions : [])
    member.file = (await disk('refresh', member.file, []).catch(() => undefined)) ?? member.file;
  job.isRunning = undefined;
  if (left && left.sha256 !== file.sha256) job.isAltered = true;
  if (!failed) return { status: 'done', left: [left ?? null] };
  // What a program did to the file before it failed is no new arrival, or its retries would never be spent.
  leader.file = left ?? file;
  return failed;
}
