import { draftFor } from '../commit/record/file-records.ts';
import { type Job, otherPathsOf } from '../commit/job.ts';
import { fromFailed } from '../commit/shelving.ts';
import { inboxOf } from '../config/config.ts';
import { Refusal } from '../text/errors.ts';
import { isWithin } from '../text/names.ts';
import { NO_RULE, RESTORED } from '../engine/decide/gate.ts';
import type { Item } from '../engine/items.ts';
import type { Engine } from '../engine/engine.ts';
import { newcomer, recall } from '../engine/decide/recall.ts';
import { isInHand, jobOf } from '../engine/state.ts';

export interface RetrySelection {
  /** Files or folders. Without any, every failed and restored file. */
  paths?: string[];
  /** Mount points that are gone on purpose. */
  forgetMounts?: string[];
}

/** Makes failed and restored files due at once, and dismissed ones if they are named. Gives where they now are. */
export async function retry(
  engine: Engine,
  { paths = [], forgetMounts = [] }: RetrySelection,
): Promise<string[]> {
  const { journal, services, items, config } = engine;
  const known = journal.mounts.all().map(({ point }) => point);
  const unknown = forgetMounts.find((point) => !known.includes(point));
  if (unknown !== undefined)
    throw new Refusal(`${unknown} is not a mount that intray knows. It knows: ${known.join(', ') || 'none'}`);
  const leftAlone = journal.seen
    .leftAlone()
    .filter(({ path, memory }) => (paths.length === 0 ? memory.restored : isNamed(paths, path)))
    // Without a configuration it cannot be told which of them are in an inbox.
    .filter(({ path }) => config.inboxes.length === 0 || inboxOf(config.inboxes, path));
  journal.commit(() => {
    for (const point of forgetMounts) journal.mounts.remove(point);
    for (const { path, version, memory } of leftAlone)
      journal.seen.put(
        path,
        version,
        { ...memory, restored: undefined, dismissed: undefined },
        services.now(),
      );
  });

  const failed = withJobs(engine, paths);
  engine.upkeep.renew(failed.map(({ state }) => jobOf(state) as Job));
  await Promise.all(
    failed.map(async (item) => {
      if (jobOf(item.state)?.leader.failedFrom !== undefined && !journal.isReadOnly)
        await bringBack(engine, item);
      if (jobOf(item.state)?.leader.failedFrom === undefined) items.apply(item, { type: 'retried' });
    }),
  );
  for (const { path } of leftAlone) void engine.reconsider(path);
  return [...failed.filter(({ state }) => state.name !== 'gone'), ...leftAlone].map(({ path }) => path);
}

/** Takes failed files, and those that no rule acts on, off the lists until they change. Gives their paths. */
export function dismiss(engine: Engine, { paths }: { paths: string[] }): string[] {
  const { items, journal } = engine;
  const unmatched = [...items.all()].filter((item) => isLeft(item) && isNamed(paths, item.path));
  const chosen = paths.length === 0 ? [] : [...withJobs(engine, paths), ...unmatched];
  if (chosen.length === 0) return [];
  engine.recorder.write((transaction) => {
    for (const item of chosen) {
      const job = jobOf(item.state);
      const { memory, row } = item.home ? recall(journal.seen, item.home, item) : newcomer(item);
      const sha256 = job?.leader.file.sha256 ?? memory.sha256;
      if (row) journal.seen.remove(row.id);
      if (item.home)
        journal.seen.put(
          item.path,
          item.stat,
          { ...memory, sha256, restored: undefined, dismissed: true },
          transaction.now,
        );
      if (!job) continue;
      journal.jobs.remove(job.id ?? 0);
      transaction.write(
        { ...draftFor(job, 'dismiss', job.leader), status: 'skipped', reason: 'it was dismissed' },
        job.chain,
      );
    }
  });
  for (const item of chosen) {
    if (jobOf(item.state)) items.remove(item);
    else items.wake(item.path);
    void engine.reconsider(item.path);
  }
  return chosen.map(({ path }) => path);
}

/** Whether it stays because no rule acts on it, or because undo has restored it. */
export function isLeft({ state }: Item): boolean {
  return state.name === 'resting' && (state.why === NO_RULE || state.why === RESTORED);
}

function withJobs({ items }: Engine, paths: string[]): Item[] {
  return [...items.withJobs].filter(({ state, path }) => {
    const job = jobOf(state) as Job;
    const { origin, failedFrom = path } = job.leader;
    return (
      !isInHand(state) &&
      (paths.length === 0 || isNamed(paths, path, origin, failedFrom, ...otherPathsOf(job)))
    );
  });
}

function isNamed(paths: string[], ...places: string[]): boolean {
  return paths.some((path) => places.some((place) => isWithin(path, place)));
}

/** It may have been mended in the `failed` folder, or taken out of it. */
async function bringBack(engine: Engine, item: Item): Promise<void> {
  const { services, committer, items } = engine;
  const gone: string[] = [];
  await engine.dispatcher.withJob(item, async (job) => {
    for (const member of [job.leader, ...job.companions]) {
      const file = await services.disk('refresh', member.file, []).catch(() => member.file);
      if (file) member.file = file;
      else gone.push(member.file.path);
    }
    job.companions = job.companions.filter(({ file }) => !gone.includes(file.path));
    if (!gone.includes(item.path)) await committer.commit(fromFailed(job));
    // At once, or the watcher would report the leader as a newcomer, and it would be filed twice.
    items.follow(item, job);
    // The companions must be in the table again before their leader is decided on.
    for (const { file } of job.companions) await engine.reconsider(file.path);
  });
  if (gone.includes(item.path)) items.remove(item);
}
