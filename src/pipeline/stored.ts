import type { Intent } from '../disk/operation.ts';
import type { Job } from './job.ts';
import type { Purpose } from './work.ts';

/** Work that has begun, and whose outcome is not on record yet. */
export interface Open {
  intent: Intent;
  purpose: Purpose;
}

/** As the journal holds it. A job's item is nearly always the operation's source, and is then not written twice. */
export function toStored({ intent, purpose }: Open): unknown {
  if (purpose.kind !== 'step') return { intent, purpose };
  const { sources } = intent.operation;
  const jobs = purpose.jobs.map((job, index) =>
    job.item === sources[index] ? { ...job, item: undefined } : job,
  );
  return { intent, purpose: { ...purpose, jobs } };
}

export function fromStored(stored: Open): Open {
  const { intent, purpose } = stored;
  const jobs: Partial<Job>[] = purpose.kind === 'step' ? purpose.jobs : [];
  jobs.forEach((job, index) => (job.item ??= intent.operation.sources[index]));
  return stored;
}
