import { printable } from '../../text/printable.ts';
import { DAY, formatSize } from '../../text/units.ts';

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat('en', { month: 'short', day: 'numeric' });
const DATE_AND_YEAR = new Intl.DateTimeFormat('en', { dateStyle: 'medium' });
const NEAR_DAYS: Record<number, string> = { [-1]: 'yesterday', 0: 'today', 1: 'tomorrow' };

/** A path, or a message that holds paths, with the home folder as `~`. Escaped as on a terminal. */
export function shorten(text: string, home: string): string {
  if (home === '/') return printable(text);
  const pattern = new RegExp(`(?<=^|[\\s"(])${home.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')}(?=/|$)`, 'g');
  return printable(text.replace(pattern, '~'));
}

export function nameOf(path: string): string {
  return printable(path.slice(path.lastIndexOf('/') + 1));
}

export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

/** The daemon's messages are written to follow a colon. */
export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function count(value: number): string {
  return value.toLocaleString('en');
}

/** "2 MB, 3 undone" */
export function amountOf({ bytes, undone }: { bytes: number; undone: number }): string {
  return formatSize(bytes) + (undone > 0 ? `, ${count(undone)} undone` : '');
}

/** "today at 09:30" */
export function moment(time: string): string {
  const date = new Date(time);
  return `${nearDay(date)} at ${CLOCK.format(date)}`;
}

/** For a day such as 2026-01-05. */
export function dayName(day: string, { near = false } = {}): string {
  const date = new Date(`${day}T12:00`);
  return near ? nearDay(date) : DATE.format(date);
}

function nearDay(date: Date): string {
  const midnight = (of: Date): number => new Date(of).setHours(0, 0, 0, 0);
  const now = new Date();
  const near = NEAR_DAYS[Math.round((midnight(date) - midnight(now)) / DAY)];
  return near ?? (date.getFullYear() === now.getFullYear() ? DATE : DATE_AND_YEAR).format(date);
}
