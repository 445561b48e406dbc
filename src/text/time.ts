import { DAY, parseDuration } from './units.ts';

/** The furthest from 1970 that a Date goes. */
export const LAST_TIME = 8.64e15;

const days = new Map<number, string>();

/** What toISOString gives, several times as fast where many times fall on the same days. */
export function utcIso(time: number): string {
  const day = Math.floor(Math.trunc(time) / DAY);
  let date = days.get(day);
  if (date === undefined) days.set(day, (date = new Date(day * DAY).toISOString().slice(0, -13)));
  const ms = Math.trunc(time) - day * DAY;
  const digits = (value: number, width = 2): string => String(Math.floor(value)).padStart(width, '0');
  return `${date}${digits(ms / 3_600_000)}:${digits((ms / 60_000) % 60)}:${digits((ms / 1000) % 60)}.${digits(ms % 1000, 3)}Z`;
}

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
