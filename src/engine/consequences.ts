import type { Job } from '../commit/job.ts';
import type { Result } from '../commit/work.ts';
import { isMarkerOf } from '../inbox/neighbours.ts';
import { isPartial } from '../text/temporary.ts';
import type { Items } from './items.ts';
import { isInHand, jobOf } from './state.ts';

// What work on some items means for the others in the table.

/** Drops the items whose files are gone, and the jobs that undo has called off. Gives the paths to look at again. */
export function takeResults(items: Items, results: Result[]): string[] {
  const changed: string[] = [];
  const [consumed, undone] = [new Set<string>(), new Set<string>()];
  for (const { purpose, operation, outcome } of results) {
    if (outcome.status !== 'done') continue;
    const { result, members = [], left } = outcome;
    if (result) for (const { path } of [result, ...members]) changed.push(path);
    operation.sources.forEach(({ path }, index) => {
      const item = items.at(path);
      if (purpose.kind === 'undo')
        for (const at of [path, purpose.undoes.record.from]) undone.add(`${purpose.undoes.chain} ${at}`);
      if (left[index]) return;
      if (purpose.kind === 'step') consumed.add(path);
      if (isPartial(path))
        for (const freed of items.neighbours(item?.home)?.setPartial(path, false) ?? []) items.wake(freed);
      if (!item || isInHand(item.state)) return;
      items.remove(item);
      changed.push(path);
    });
  }
  for (const item of [...items.withJobs]) {
    if (isInHand(item.state)) continue;
    const { leader, chain = 0 } = jobOf(item.state) as Job;
    // A `failed` folder may be an inbox, whose rules have now taken the file.
    const isTaken = leader.failedFrom !== undefined && consumed.has(item.path);
    if (!isTaken && !undone.has(`${chain} ${item.path}`)) continue;
    items.remove(item);
    changed.push(item.path);
  }
  return changed;
}

/** Several files may share one marker, as with "{{ stem }}.ok". The last of them removes it. */
export function spentMarkers(items: Items, ending: Job[]): string[] {
  const own: string[] = [];
  for (const { root, leader, companions } of ending)
    for (const { origin, file } of [leader, ...companions]) {
      const marker = items.neighbours(root)?.passMarker(origin, file.stat);
      if (origin !== leader.origin && isMarkerOf(origin, marker)) own.push(marker);
    }
  const isNeeded = ({ root, marker = '' }: Job): boolean => {
    for (const path of items.neighbours(root)?.markedBy(marker) ?? [])
      if (!['resting', 'failed', 'blocked'].includes(items.at(path)?.state.name ?? 'resting')) return true;
    return false;
  };
  return [
    ...new Set([...own, ...ending.flatMap((job) => (job.marker && !isNeeded(job) ? [job.marker] : []))]),
  ];
}
