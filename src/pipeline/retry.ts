import { inboxOf } from '../config/config.ts';
import { Refusal } from '../text/errors.ts';
import { isWithin } from '../text/names.ts';
import type { Desk } from './desk.ts';
import type { Job } from './job.ts';
import { jobOf } from './resume.ts';
import { unshelve } from './shelf.ts';

export interface RetrySelection {
  /** Files or folders. Without any, every failed and restored file. */
  paths?: string[];
  /** Mount points that are gone on purpose. */
  forgetMounts?: string[];
}

/** Makes failed and restored files due at once. Gives the paths at which they now are. */
export async function retry(
  desk: Desk,
  { paths = [], forgetMounts = [] }: RetrySelection,
): Promise<string[]> {
  const { journal, services, runner, executor, config } = desk;
  const known = journal.mounts.all().map(({ point }) => point);
  const unknown = forgetMounts.find((point) => !known.includes(point));
  if (unknown !== undefined) {
    throw new Refusal(`${unknown} is not a mount that intray knows. It knows: ${known.join(', ') || 'none'}`);
  }
  const isNamed = (...places: (string | undefined)[]): boolean =>
    paths.length === 0 ||
    paths.some((path) => places.some((place) => place !== undefined && isWithin(path, place)));
  const jobs = journal.jobs
    .all()
    .map(jobOf)
    .filter((job) => !runner.has(job.id ?? 0) && isNamed(job.item.path, job.origin, job.shelvedFrom));
  // Without a configuration it cannot be told which of them are in an inbox.
  const restored = journal.seen
    .restored()
    .filter(({ path }) => isNamed(path) && (config.inboxes.length === 0 || inboxOf(config.inboxes, path)));

  const now = services.now();
  journal.commit(() => {
    for (const point of forgetMounts) journal.mounts.remove(point);
    for (const { path, version, memory } of restored)
      journal.seen.put(path, version, { ...memory, restored: undefined }, now);
    for (const job of jobs) {
      Object.assign(job, { tries: 0, isHeld: undefined });
      journal.jobs.save(job.id, job.item.path, job.shelvedFrom ? null : now, job);
    }
  });
  const present = await Promise.all(jobs.map(async (job) => !job.shelvedFrom || isStillShelved(desk, job)));
  const kept = jobs.filter((_, index) => present[index]);
  await executor.execute(kept.flatMap((job) => (job.shelvedFrom ? [unshelve(job, job.shelvedFrom)] : [])));

  const due = [...kept.map(({ item }) => item.path), ...restored.map(({ path }) => path)];
  await Promise.all(due.map(desk.reconsider));
  return due;
}

/** It may have been mended in the `failed` folder, or taken out of it. */
async function isStillShelved({ services, journal }: Desk, job: Job): Promise<boolean> {
  const item = await services.disk('refresh', job.item, []).catch(() => job.item);
  if (!item) journal.commit(() => journal.jobs.remove(job.id ?? 0));
  job.item = item ?? job.item;
  return item !== undefined;
}
