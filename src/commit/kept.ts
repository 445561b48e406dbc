import type { Disk } from '../disk/worker/tasks.ts';
import type { KeptRow } from '../journal/kept.ts';
import type { Recorder } from './record/recorder.ts';

/** Clears the kept sources that have stayed still, and puts back those that have not. Gives where those are. */
export async function reviewKept(
  rows: KeptRow[],
  disk: Disk,
  recorder: Recorder,
  now: number,
): Promise<string[]> {
  const fates = await disk('reviewKept', rows, now);
  if (fates.every((fate) => fate === 'stays')) return [];
  recorder.write((transaction) =>
    rows.forEach(({ path, record }, index) => {
      const fate = fates[index] ?? 'stays';
      if (fate !== 'stays') transaction.store?.kept.remove(path);
      if (typeof fate === 'string') return;
      const source = { path, stat: fate, sha256: null };
      const reason = 'it was written to after it was taken, so it is filed again';
      const warning = record.to === null ? undefined : `${record.to} holds only what had been written before`;
      transaction.write({ ...record, action: 'restore', source, to: fate.restored, reason, warning });
    }),
  );
  await recorder.prune(rows.filter((_, index) => fates[index] === 'gone').map(({ path }) => path));
  return fates.flatMap((fate) => (typeof fate === 'string' ? [] : fate.restored));
}
