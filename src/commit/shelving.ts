import { basename, join } from 'node:path';
import { backTo } from '../actions/placing.ts';
import type { Inbox } from '../config/config.ts';
import type { Job } from './job.ts';
import type { Work } from './work.ts';

/** Moves an item whose retries are spent into the `failed` folder. Its job goes with it, for `retry`. */
export function toFailed(job: Job, folder: string, { patience }: Inbox): Work[] {
  return [job.leader, ...job.companions].map(({ file }) => ({
    operation: { sources: [file], to: backTo(join(folder, basename(file.path))), consumes: true, patience },
    purpose: { kind: 'shelve', jobs: [job] },
  }));
}

export function fromFailed(job: Job): Work[] {
  return [job.leader, ...job.companions].flatMap(({ file, failedFrom }): Work[] =>
    failedFrom === undefined
      ? []
      : [
          {
            operation: { sources: [file], to: backTo(failedFrom), consumes: true },
            purpose: { kind: 'unshelve', jobs: [job] },
          },
        ],
  );
}
