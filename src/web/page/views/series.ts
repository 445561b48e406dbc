import type { Counts, Tally } from '../../../journal/tallies.ts';
import { printable } from '../../../text/printable.ts';

export type Measure = 'files' | 'bytes';

/** One rule of one inbox, over the period. */
export interface Series {
  key: string;
  inbox: string;
  rule: string;
  label: string;
  /** A class of the style sheet. */
  colour: string;
  tallies: Tally[];
}

// More colours than this cannot be told apart, so the rules that did least share one.
const COLOURS = 7;

/** The greatest first. A rule's colour goes by its files, and so stays when the measure changes. */
export function seriesOf(tallies: Tally[], measure: Measure): Series[] {
  const all = new Map<string, Omit<Series, 'colour'>>();
  for (const tally of tallies) {
    const { inbox, rule } = tally;
    const key = JSON.stringify([inbox, rule]);
    const series = all.get(key) ?? { key, inbox, rule, label: printable(rule) || 'no rule', tallies: [] };
    series.tallies.push(tally);
    all.set(key, series);
  }
  return [...all.values()]
    .sort((a, b) => sum(b.tallies, 'files') - sum(a.tallies, 'files'))
    .map((series, index) => ({ ...series, colour: index < COLOURS ? `series-${index + 1}` : 'series-rest' }))
    .sort((a, b) => sum(b.tallies, measure) - sum(a.tallies, measure));
}

/** Without a day, of all days. */
export function sum(tallies: Tally[], key: keyof Counts, day?: string): number {
  return tallies.reduce(
    (total, tally) => total + (day === undefined || tally.day === day ? tally[key] : 0),
    0,
  );
}
