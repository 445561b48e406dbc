import type * as Cron from 'node-cron';
import { loadNow } from '../text/package.ts';
import { DAY } from '../text/units.ts';
import { fail } from './schema.ts';

// The rarest schedule, 29 February on a given weekday, comes round within this many days.
const HORIZON_DAYS = 41 * 366;

export interface Schedule {
  source: string;
  /** The first time after this one at which it is due, by the local clock. */
  next: (after: number) => number;
}

/**
 * node-cron reads the expression and says which days it names. Its own timer is not used, since that drops a
 * run when the process is busy or down, and when the clocks go forward over it.
 */
export function parseSchedule(source: string): Schedule {
  const cron = loadNow('node-cron') as typeof Cron;
  const { fields, errors } = cron.validateDetailed(source);
  if (!fields || errors.length > 0) {
    fail(
      `"${source}" is not a schedule (${errors[0]?.message ?? ''}). Write minute, hour, day, month and weekday, such as "0 3 * * *"`,
    );
  }
  const sorted = (values: number[]): number[] => values.toSorted((a, b) => a - b);
  const [hours, minutes, seconds] = [sorted(fields.hour), sorted(fields.minute), sorted(fields.second)];
  const firstOfDay = (((hours[0] ?? 0) * 60 + (minutes[0] ?? 0)) * 60 + (seconds[0] ?? 0)) * 1000;

  const next = (after: number): number => {
    // Days are counted as if the wall clock were UTC, where none is skipped or doubled.
    const calendar = cron.createTask(source, () => undefined, { timezone: 'UTC' });
    const start = new Date(after);
    try {
      for (let offset = 0; offset < HORIZON_DAYS; offset++) {
        const day = new Date(Date.UTC(start.getFullYear(), start.getMonth(), start.getDate()) + offset * DAY);
        if (!fields.month.includes(day.getUTCMonth() + 1)) continue;
        if (!calendar.match(new Date(day.getTime() + firstOfDay))) continue;
        // Date takes a time that the clocks skip as an hour later, and one that they repeat as the first of the two.
        const at = (hour: number, minute: number, second: number): number =>
          new Date(day.getUTCFullYear(), day.getUTCMonth(), day.getUTCDate(), hour, minute, second).getTime();
        for (const hour of hours.filter((candidate) => at(candidate, 59, 59) > after)) {
          for (const minute of minutes.filter((candidate) => at(hour, candidate, 59) > after)) {
            const second = seconds.find((candidate) => at(hour, minute, candidate) > after);
            if (second !== undefined) return at(hour, minute, second);
          }
        }
      }
      return Infinity;
    } finally {
      void calendar.destroy();
    }
  };
  if (next(Date.now()) === Infinity) fail(`"${source}" names a day that never comes`);
  return { source, next };
}
