import type { Journal } from '../journal/journal.ts';
import type { Tally } from '../journal/tallies.ts';
import { localIso } from '../text/time.ts';
import { DAY } from '../text/units.ts';

export interface Period {
  /** Every day of it, by the daemon's calendar, which need not be the browser's. Today is last. */
  days: string[];
  tallies: Tally[];
}

export function talliesOf(journal: Journal, now: number, length: number): Period {
  // Counted in UTC, where every day is as long as the next.
  const today = Date.parse(localIso(now).slice(0, 10));
  const days = Array.from({ length }, (_, index) =>
    new Date(today - (length - 1 - index) * DAY).toISOString().slice(0, 10),
  );
  return { days, tallies: journal.tallies.since(days[0] ?? '') };
}
