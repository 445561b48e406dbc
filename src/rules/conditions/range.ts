import { fail } from '../../values/schema.ts';

export interface Range {
  written: string;
  least: number;
  most: number;
}

/** Reads `> 10`, `<= 10`, `1 .. 5` or `10`. `step` is the least by which two amounts can differ. */
export function parseRange(
  written: string,
  what: string,
  amount: (part: string) => number,
  step: number,
): Range {
  const [from = '', to, ...extra] = written.split('..');
  if (to !== undefined) {
    const range = { written, least: amount(from), most: amount([to, ...extra].join('..')) };
    return range.least <= range.most
      ? range
      : fail(`"${written}" goes backwards. Put the smaller ${what} first`);
  }
  const [, sign = '', rest = ''] = /^\s*([<>]?=?)(.*)$/s.exec(written) ?? [];
  const limit = amount(rest);
  const margin = sign.endsWith('=') ? 0 : step;
  if (sign.startsWith('>')) return { written, least: limit + margin, most: Infinity };
  return sign.startsWith('<')
    ? { written, least: -Infinity, most: limit - margin }
    : { written, least: limit, most: limit };
}
