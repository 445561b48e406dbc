import type { ClockTime } from '../content.ts';

/** Nothing unless the calendar has that day. */
export function calendarDay(year: number, month: number, day: number): ClockTime | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const isReal =
    date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return isReal && year >= 1800 ? date.toISOString().slice(0, 10) : undefined;
}

/** The day with that time, or the day alone if no clock shows such a time. */
export function atTime(day: ClockTime, hour: number, minute: number, second: number, offset = ''): ClockTime {
  if (!(hour < 24 && minute < 60 && second <= 60)) return day;
  const time = [hour, minute, Math.min(second, 59)].map((part) => String(part).padStart(2, '0')).join(':');
  return `${day}T${time}${/^[+-](0\d|1[0-4]):[0-5]\d$/.test(offset) ? offset : ''}`;
}
