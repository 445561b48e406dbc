import { formatSize, parseSize } from '../../text/units.ts';
import { checked, fail, oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';
import { parseRange, type Range } from './range.ts';

export const size: Condition = {
  key: 'size',
  summary: 'A size, such as "> 10 MB", "1 MB .. 5 MB" or 0',
  schema: () =>
    oneOrMany(text.transform(checked(sizeRange))).transform((ranges) => ({
      cost: COST.stat,
      wants: ranges.map(({ written }) => written).join(' or '),
      holds: ({ seen: { stat } }) =>
        ranges.some(({ least, most }) => stat.size >= least && stat.size <= most),
      found: ({ seen: { stat } }) => `the size is ${formatSize(stat.size)}`,
    })),
};

export function sizeRange(written: string): Range {
  const fix = /,\d{3}(?!\d)/.test(written)
    ? 'A comma before three digits could mark thousands or decimals. Leave it out, or write a point'
    : 'Write a number and a unit, such as "> 10 MB" or "1 MB .. 5 MB"';
  return parseRange(
    written,
    'size',
    (part) => parseSize(part) ?? fail(`"${written}" is not a size. ${fix}`),
    1,
  );
}
