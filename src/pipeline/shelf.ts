import { basename } from 'node:path';
import { backTo } from '../actions/placing.ts';
import type { Job } from './job.ts';
import type { Work } from './work.ts';

/** Moves a file whose retries are spent into the `failed` folder. Its job goes with it, for `retry`. */
export function shelve(job: Job, folder: string): Work {
  const to = { folder, name: basename(job.item.path), onConflict: 'rename' } as const;
  return { operation: { sources: [job.item], to, consumes: true }, purpose: { kind: 'shelve', jobs: [job] } };
}

export function unshelve(job: Job, home: string): Work {
  return {
    operation: { sources: [job.item], to: backTo(home), consumes: true },
    purpose: { kind: 'unshelve', jobs: [job] },
  };
}
