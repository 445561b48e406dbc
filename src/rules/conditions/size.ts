import { formatSize, parseSize } from '../../text/units.ts';
import { checked, fail, oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

interface Range {
  written: string;
  least: number;
  most: number;
}

export const size: Condition = {
  key: 'size',
  summary: 'A size, such as "> 10 MB", "1 MB .. 5 MB" or 0',
  schema: () =>
    oneOrMany(text.transform(checked(parseRange))).transform((ranges) => ({
      cost: COST.stat,
      wants: ranges.map(({ written }) => written).join(' or '),
      holds: ({ seen: { stat } }) =>
        ranges.some(({ least, most }) => stat.size >= least && stat.size <= most),
      found: ({ seen: { stat } }) => `the size is ${formatSize(stat.size)}`,
    })),
};

function parseRange(written: string): Range {
  const bytes = (part: string): number =>
    parseSize(part) ??
    fail(`"${written}" is not a size. Write a number and a unit, such as "> 10 MB" or "1 MB .. 5 MB"`);
  const [from = '', to, ...extra] = written.split('..');
  if (to !== undefined) {
    const range = { written, least: bytes(from), most: bytes([to, ...extra].join('..')) };
    return range.least <= range.most
      ? range
      : fail(`"${written}" goes backwards. Put the smaller size first`);
  }
  const [, sign = '', amount = ''] = /^\s*([<>]?=?)(.*)$/s.exec(written) ?? [];
  const limit = bytes(amount);
  const margin = sign.endsWith('=') ? 0 : 1;
  if (sign.startsWith('>')) return { written, least: limit + margin, most: Infinity };
  return sign.startsWith('<')
    ? { written, least: 0, most: limit - margin }
    : { written, least: limit, most: limit };
}
