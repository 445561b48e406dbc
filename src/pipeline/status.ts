import { destinationsOf, type Inbox } from '../config/config.ts';
import type { Entry } from '../inbox/tracker.ts';
import type { Counts } from '../journal/tallies.ts';
import { packageVersion } from '../text/package.ts';
import { localIso } from '../text/time.ts';
import { NO_RULE, RESTORED } from './intake.ts';
import type { Job } from './job.ts';
import type { Pipeline } from './pipeline.ts';
import { jobOf } from './resume.ts';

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

export async function statusOf(pipeline: Pipeline, startedAt: number, problems: string[]): Promise<Status> {
  const { config, journal } = pipeline;
  const running = new Set(Array.from(pipeline.runner.active, ({ id }) => id));
  const troubled = journal.jobs
    .all()
    .map(jobOf)
    .filter(({ id, error }) => error !== undefined && !running.has(id));
  const inboxes = config.inboxes.map((inbox) =>
    inboxStatus(
      pipeline,
      inbox,
      troubled.filter(({ root }) => root === inbox.path),
    ),
  );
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

async function inboxStatus(pipeline: Pipeline, inbox: Inbox, troubled: Job[]): Promise<InboxStatus> {
  const { journal, services, runner } = pipeline;
  const { name, path } = inbox;
  const now = services.now();
  const lookout = pipeline.lookouts.get(path);
  const paused = pipeline.isPaused(path);
  const entries = [...(lookout?.tracker.entries.values() ?? [])];
  const waiting = [
    ...troubled
      .filter(({ isHeld }) => isHeld)
      .map(({ item, error = '' }) => ({ path: item.path, why: error })),
    ...entries
      .filter(({ state }) => state !== 'resting' && state !== 'taken')
      .map((entry) => ({ path: entry.path, why: whyWaiting(entry, paused) })),
  ];
  const failed = troubled.filter(({ isHeld }) => !isHeld);
  const [unmatched = [], restored = []] = [NO_RULE, RESTORED].map((reason) =>
    entries.filter(({ state, why }) => state === 'resting' && why === reason),
  );
  const working = new Set([
    ...entries.filter(({ state }) => state === 'taken').map((entry) => entry.path),
    ...[...runner.active].filter(({ root }) => root === path).map(({ origin }) => origin),
  ]);
  const sum = (tallies: (Counts & { inbox: string })[]): Counts => {
    const of = (key: keyof Counts): number =>
      tallies.reduce((total, tally) => total + (tally.inbox === name ? tally[key] : 0), 0);
    return { files: of('files'), bytes: of('bytes'), failures: of('failures'), undone: of('undone') };
  };
  return {
    name,
    path,
    paused,
    watch: lookout?.method ?? 'poll',
    problem: lookout?.problem ?? null,
    counts: {
      waiting: waiting.length,
      working: working.size,
      failed: failed.length,
      unmatched: unmatched.length,
      restored: restored.length,
    },
    today: sum(journal.tallies.since(localIso(now).slice(0, 10))),
    total: sum(journal.tallies.byRule()),
    waiting: waiting.slice(0, LISTED),
    failed: failed.slice(0, LISTED).map(({ item, error = '', tries, due }) => ({
      path: item.path,
      error,
      tries,
      next: due ? new Date(due).toISOString() : null,
    })),
    staying: [...restored, ...unmatched]
      .slice(0, LISTED)
      .map((entry) => ({ path: entry.path, why: entry.why ?? '' })),
    schedules: inbox.rules.flatMap(({ name: rule, schedule }) =>
      schedule ? [{ rule, schedule: schedule.source, next: new Date(schedule.next(now)).toISOString() }] : [],
    ),
    space: await services.disk('freeSpace', [
      ...new Set([path, ...destinationsOf(inbox).map(({ folder }) => folder)]),
    ]),
  };
}

function whyWaiting({ state, why }: Entry, isPaused: boolean): string {
  if (state === 'ready') return isPaused ? 'the inbox is paused' : 'it is next in line';
  return why ?? 'it has to settle';
}
