import type { Inbox } from '../config/config.ts';
import type { Counts } from '../journal/tallies.ts';
import { isWithin } from '../text/names.ts';
import { packageVersion } from '../text/package.ts';
import { localIso } from '../text/time.ts';
import { NO_RULE, RESTORED } from '../engine/decide/gate.ts';
import { type Item, rootOf } from '../engine/items.ts';
import { silentWhy } from '../engine/upkeep/mount-check.ts';
import type { Engine } from '../engine/engine.ts';

/** Times are ISO 8601. */
export interface Status {
  pid: number;
  version: string;
  started: string;
  config: string;
  /** Why the saved configuration is not the one in force. */
  problems: string[];
  inboxes: InboxStatus[];
}

export interface InboxStatus {
  name: string;
  path: string;
  paused: boolean;
  watch: 'events' | 'poll';
  /** Why the inbox cannot be read. */
  problem: string | null;
  /** The points of the mounts that it needs, and that do not answer. */
  silent: string[];
  counts: { waiting: number; working: number; failed: number; unmatched: number; restored: number };
  /** What the rules have done today, and ever. */
  today: Counts;
  total: Counts;
  /** The lists are cut at `LISTED` files; the counts are whole. */
  waiting: { path: string; why: string }[];
  /** `next` is null once the retries are spent. */
  failed: { path: string; error: string; tries: number; next: string | null }[];
  staying: { path: string; why: string }[];
  space: { folder: string; free: number; total: number }[];
  schedules: { rule: string; schedule: string; next: string }[];
}

export const LISTED = 200;

export async function statusOf(engine: Engine, startedAt: number, problems: string[]): Promise<Status> {
  const { config } = engine;
  const inboxes = config.inboxes.map((inbox) => inboxStatus(engine, inbox));
  const started = new Date(startedAt).toISOString();
  return {
    pid: process.pid,
    version: packageVersion(),
    started,
    config: config.file,
    problems,
    inboxes: await Promise.all(inboxes),
  };
}

async function inboxStatus(engine: Engine, inbox: Inbox): Promise<InboxStatus> {
  const { journal, services, upkeep } = engine;
  const { name, path } = inbox;
  const { space, silent } = await upkeep.mounts.check(upkeep.foldersOf(inbox));
  const now = services.now();
  const watcher = engine.watchers.get(path);
  const paused = engine.isPaused(path);
  const { counts } = engine.items.queue(path);
  const items = [...engine.items.all()].filter((item) => rootOf(item) === path);
  const hung = silent[0] === undefined ? undefined : silentWhy(silent[0]);
  const waiting = items.flatMap((item) => {
    const why = whyWaiting(item, paused, hung);
    return why === undefined ? [] : { path: item.path, why };
  });
  const failed = items.flatMap(({ path: at, state }) =>
    state.name === 'failed' && state.job.trouble ? { path: at, ...state.job.trouble } : [],
  );
  const [unmatched = [], restored = []] = [NO_RULE, RESTORED].map((why) =>
    items
      .filter(({ state }) => state.name === 'resting' && state.why === why)
      .map((item) => ({ path: item.path, why })),
  );
  const sum = (tallies: (Counts & { inbox: string })[]): Counts => {
    const of = (key: keyof Counts): number =>
      tallies.reduce((total, tally) => total + (tally.inbox === name ? tally[key] : 0), 0);
    return { files: of('files'), bytes: of('bytes'), failures: of('failures'), undone: of('undone') };
  };
  return {
    name,
    path,
    paused,
    watch: watcher?.method ?? 'poll',
    problem: watcher?.problem ?? silent.filter((point) => isWithin(point, path)).map(silentWhy)[0] ?? null,
    silent,
    counts: {
      waiting: waiting.length,
      working: hung ? 0 : counts.deciding + counts.acting,
      failed: failed.length,
      unmatched: unmatched.length,
      restored: restored.length,
    },
    today: sum(journal.tallies.since(localIso(now).slice(0, 10))),
    total: sum(journal.tallies.byRule()),
    waiting: waiting.slice(0, LISTED),
    failed: failed.slice(0, LISTED).map(({ path: at, error, tries, due }) => ({
      path: at,
      error,
      tries,
      next: due ? new Date(due).toISOString() : null,
    })),
    staying: [...restored, ...unmatched].slice(0, LISTED),
    schedules: inbox.rules.flatMap(({ name: rule, schedule }) =>
      schedule ? [{ rule, schedule: schedule.source, next: new Date(schedule.next(now)).toISOString() }] : [],
    ),
    space,
  };
}

function whyWaiting({ state }: Item, isPaused: boolean, hung: string | undefined): string | undefined {
  switch (state.name) {
    case 'settling':
    case 'held':
      return state.why ?? 'it has to settle';
    case 'ready':
      return isPaused ? 'the inbox is paused' : 'it is next in line';
    case 'blocked':
      return state.job.trouble?.error;
    case 'deciding':
    case 'acting':
      return hung;
    default:
      return undefined;
  }
}
