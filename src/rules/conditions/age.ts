import * as z from 'zod';
import type { Facts } from '../../facts/facts.ts';
import { localIso, parseInstant } from '../../text/time.ts';
import { formatDuration } from '../../text/units.ts';
import { checked, duration, fail, fields, text } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

// The instant is worked out at first use, when the configured time zone is in force.
const instant = text.transform(
  checked((written) => {
    if (parseInstant(written) === undefined)
      fail(`"${written}" is not a date. Write year, month and day, such as 2024-01-31`);
    let time: number | undefined;
    return { written, time: (): number => (time ??= parseInstant(written) ?? NaN) };
  }),
);

const HOW = 'say how old, such as { older: 30d }, { newer: 1w } or { before: 2024-01-01 }';

const bounds = fields('comparison', {
  older: duration.optional(),
  newer: duration.optional(),
  before: instant.optional(),
  after: instant.optional(),
}).refine((given) => Object.keys(given).length > 0, HOW);

export const modified = ageCondition('modified', 'When the file was last written', (file) => file.modified);
export const created = ageCondition('created', 'When the file was made', (file) => file.created);
export const accessed = ageCondition(
  'accessed',
  'When the file was last read or written',
  lastUse,
  COST.head,
);
export const arrived = ageCondition(
  'arrived',
  'When the file was first seen in the inbox',
  (file) => file.seen.arrived,
);

export function ageCondition(
  key: string,
  summary: string,
  timeOf: (file: Facts) => number,
  cost: number = COST.stat,
): Condition {
  return {
    key,
    summary,
    schema: () =>
      z
        .union([bounds, text.transform(checked(() => fail(HOW)))])
        .transform(({ older, newer, before, after }) => ({
          cost,
          wants: [
            older !== undefined && `older than ${formatDuration(older)}`,
            newer !== undefined && `newer than ${formatDuration(newer)}`,
            before && `before ${before.written}`,
            after && `after ${after.written}`,
          ]
            .filter(Boolean)
            .join(' and '),
          holds: (file) => {
            const time = timeOf(file);
            const hasReached = (age: number): boolean => {
              if (time + age <= file.seen.now) return true;
              // So that a file that only sits there is looked at again.
              file.changesAt = Math.min(file.changesAt, time + age);
              return false;
            };
            if ((before && time >= before.time()) || (after && time < after.time())) return false;
            return (older === undefined || hasReached(older)) && (newer === undefined || !hasReached(newer));
          },
          found: (file) =>
            `${key} ${localIso(timeOf(file)).slice(0, 16)}, ${formatDuration(file.seen.now - timeOf(file))} ago`,
        })),
  };
}

/** Reading a file makes no new version of it, so the stat that was seen may be out of date. Writing leaves the atime as it was. */
function lastUse(file: Facts): number {
  const { path, stat } = file.seen;
  const current = file.ask('own stat', async () => file.sources.stat?.(path).catch(() => undefined));
  return Math.max((current ?? stat).atime, file.modified);
}
