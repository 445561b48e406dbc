import { parseDuration } from './units.ts';

/** ISO 8601 by the local clock, with its offset. */
export function localIso(time: number): string {
  const offset = -new Date(time).getTimezoneOffset();
  const clock = new Date(Math.floor(time) + offset * 60_000).toISOString().slice(0, -1);
  const [hours, minutes] = [Math.trunc(offset / 60), offset % 60].map((part) =>
    String(Math.abs(part)).padStart(2, '0'),
  );
  return `${clock}${offset < 0 ? '-' : '+'}${hours ?? ''}:${minutes ?? ''}`;
}

/** The instant of `2024-01-31`, `2024-01-31 18:00` or a full ISO time. Without a zone it is local. */
export function parseInstant(text: string): number | undefined {
  const found = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:\d\d)?)?$/.exec(
    text.trim(),
  );
  if (!found) return undefined;
  const [, day = '', clock = '00:00', zone = ''] = found;
  // JavaScript would roll 30 February over into March.
  if (Number.isNaN(Date.parse(day)) || !new Date(day).toISOString().startsWith(day)) return undefined;
  const time = Date.parse(`${day}T${clock}${zone}`);
  return Number.isNaN(time) ? undefined : time;
}

/** An instant, or a duration that counts back from now. */
export function parseSince(text: string, now: number): number | undefined {
  const age = parseDuration(text);
  return age === undefined ? parseInstant(text) : now - age;
}

/** What a promise gives; or nothing, if it takes longer than this. */
export function within<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, ms, undefined)));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}
