import type * as Cron from 'node-cron';
import { loadNow } from '../text/package.ts';
import { fail } from './schema.ts';

const HOUR = 3_600_000;

export interface Schedule {
  source: string;
  /** The first time after this one at which it is due, by the local clock. */
  next: (after: number) => number;
}

/** What a task of node-cron finds its runs with. Its documented methods only count from now. */
interface Matcher {
  getNextMatch: (after: Date) => Date;
}

/**
 * node-cron reads the expression and finds the times, on a clock in UTC, where none is skipped or repeated. Its own
 * timer is not used, since that drops a run when the process is busy or down, and when the clocks go forward over it.
 */
export function parseSchedule(source: string): Schedule {
  const cron = loadNow('node-cron') as typeof Cron;
  const { valid, errors } = cron.validateDetailed(source);
  if (!valid) {
    fail(
      `"${source}" is not a schedule (${errors[0]?.message ?? ''}). Write minute, hour, day, month and weekday, such as "0 3 * * *"`,
    );
  }
  const task = cron.createTask(source, () => undefined, { timezone: 'UTC' });
  const { timeMatcher } = task as unknown as { timeMatcher: Matcher };
  void task.destroy();

  const next = (after: number): number => {
    // Just after the clocks went forward, the times that they skipped are still to come.
    let clock = new Date(Math.min(toClock(after), toClock(after - HOUR) + HOUR));
    do clock = timeMatcher.getNextMatch(clock);
    while (fromClock(clock) <= after);
    return fromClock(clock);
  };
  try {
    next(Date.now());
  } catch {
    fail(`"${source}" names a day that never comes`);
  }
  return { source, next };
}

function toClock(time: number): number {
  return time - new Date(time).getTimezoneOffset() * 60_000;
}

/** Date takes a time that the clocks skip as an hour later, and one that they repeat as the first of the two. */
function fromClock(clock: Date): number {
  return Date.parse(clock.toISOString().replace('Z', ''));
}
