import { afterEach, expect, test } from 'vitest';
import { applyTimezone } from '../../src/config/config.ts';
import { parseSchedule } from '../../src/values/schedule.ts';

afterEach(() => applyTimezone({}));

function runs(source: string, from: string, count: number) {
  applyTimezone({ timezone: 'Europe/Berlin' });
  const { next } = parseSchedule(source);
  let time = Date.parse(from);
  return Array.from({ length: count }, () => new Date((time = next(time))).toISOString().slice(5, 16));
}

test('a time that the clocks skip runs once, an hour later', () => {
  expect(runs('30 2 * * *', '2026-03-28T00:00Z', 3)).toEqual(['03-28T01:30', '03-29T01:30', '03-30T00:30']);
});

test('a time that the clocks repeat runs once', () => {
  expect(runs('30 2 * * *', '2026-10-24T00:00Z', 3)).toEqual(['10-24T00:30', '10-25T00:30', '10-26T01:30']);
});

test('weekdays, steps and the last day of a month are understood', () => {
  expect(runs('0 9 * * mon', '2026-06-16T00:00Z', 2)).toEqual(['06-22T07:00', '06-29T07:00']);
  expect(runs('*/20 * * * *', '2026-06-16T00:30Z', 2)).toEqual(['06-16T00:40', '06-16T01:00']);
  expect(runs('0 12 L * *', '2026-02-01T00:00Z', 2)).toEqual(['02-28T11:00', '03-31T10:00']);
});

test.each(['nightly', '61 * * * *', '0 0 30 2 *'])('"%s" is refused', (source) => {
  expect(() => parseSchedule(source)).toThrow(/is not a schedule|never comes/);
});

test('a skipped time is still to come just after the clocks went forward', () => {
  expect(runs('30 2 * * *', '2026-03-29T01:10Z', 1)).toEqual(['03-29T01:30']);
});

test('ranges may wrap, names may be whole, and day and weekday must both fit', () => {
  expect(runs('0 23-0 * * *', '2026-06-16T00:00Z', 2)).toEqual(['06-16T21:00', '06-16T22:00']);
  expect(runs('0 9 13 * friday', '2026-03-14T00:00Z', 1)).toEqual(['11-13T08:00']);
});
