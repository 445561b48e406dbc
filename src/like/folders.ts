import { monthNamed } from '../facts/dates/months.ts';
import { fold } from '../text/names.ts';

const YEAR = /^(19|20)\d\d((0[1-9]|1[0-2])([0-3]\d)?)?$/;
// The parts of 2024-03-15, 2024 Q1, FY2024 and 2024年3月, beside the year.
const PART = /^(\d\d?|q|h|w|fy|kw|[年月日년월일])$/;

/**
 * The folder that a file counts for, from its path below the tree's root. Folders that are named as dates are
 * left out, so it is empty for a file that is in no other.
 */
export function folderOf(relative: string): string {
  let isInDate = false;
  return relative
    .split('/')
    .slice(0, -1)
    .filter((name) => !(isInDate = isDate(name, isInDate)))
    .join('/');
}

/** `03` and `March` are dates only in a folder that is one. */
function isDate(name: string, isInDate: boolean): boolean {
  const parts: string[] = fold(name).match(/\d+|\p{L}+/gu) ?? [];
  const isOfDate = (part: string): boolean =>
    YEAR.test(part) || PART.test(part) || (monthNamed(part)?.form ?? 'doubtful') !== 'doubtful';
  return parts.some((part) => isInDate || YEAR.test(part)) && parts.every(isOfDate);
}
