const SIZE_UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
const DURATION_UNITS: [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, SECOND],
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/, HOUR],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
  [/^months?$/, 30 * DAY],
  [/^(y|years?)$/, 365 * DAY],
];

/** Bytes in `10 MB`, `1.5GiB` or `1,5 GB`. Only 0 may go without a unit. `1,500` could be either, and is refused. */
export function parseSize(text: string): number | undefined {
  if (text.trim() === '0') return 0;
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/,(?!\d{3}(?!\d))/, '.');
  const found = /^(\d+(?:\.\d+)?)\s*(?:bytes?|b|([kmgt])(i?)b)$/.exec(plain);
  if (!found) return undefined;
  const power = found[2] ? 'kmgt'.indexOf(found[2]) + 1 : 0;
  return Math.round(Number(found[1]) * (found[3] ? 1024 : 1000) ** power);
}

/** Milliseconds in `2s`, `30 days` or `1h 30m`. Only 0 may go without a unit. */
export function parseDuration(text: string): number | undefined {
  if (text.trim() === '0') return 0;
  // A lone capital M could as well mean months as minutes.
  if (/\d\s*M\b/.test(text)) return undefined;
  let total = 0;
  const rest = text
    .toLowerCase()
    .replace(/(\d+(?:\.\d+)?)\s*([a-z]+)/g, (whole, count: string, unit: string) => {
      const length = DURATION_UNITS.find(([spelling]) => spelling.test(unit))?.[1];
      total += Number(count) * (length ?? 0);
      return length ? '' : whole;
    });
  return text.trim() && !rest.trim() ? Math.round(total) : undefined;
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1) * 1.0005) / 3), SIZE_UNITS.length - 1);
  const value = bytes / 1000 ** power;
  return `${power > 0 && value < 99.95 ? value.toFixed(1) : value.toFixed(0)} ${SIZE_UNITS[power] ?? ''}`;
}

export function formatDuration(ms: number): string {
  if (ms < SECOND) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < 2 * MINUTE) return `${Math.round(ms / SECOND)}s`;
  if (ms < 2 * HOUR) return `${Math.round(ms / MINUTE)}m`;
  return ms < 2 * DAY ? `${Math.round(ms / HOUR)}h` : `${Math.round(ms / DAY)}d`;
}
