import picomatch from 'picomatch';
import type * as z from 'zod';
import { fold } from '../text/names.ts';
import { checked, fail, oneOrMany, text } from './schema.ts';

// Globs become backtracking expressions, whose worst time grows with each wildcard.
const MOST_WILDCARDS = 6;
const LONGEST = 1000;
const MOST_NUMBERS = 10_000;
const NUMBERS = /(?<!\\)\{(\d{1,15})\.\.(\d{1,15})(?:\.\.([1-9]\d*))?\}/g;
const SLASH_STAND_IN = '\u2215';

export interface Globs {
  sources: string[];
  /** Takes text that `fold` has been over. */
  matches: (folded: string) => boolean;
}

/** For paths, where `*` stops at a slash. */
export const pathGlobs: z.ZodType<Globs> = globsOf((glob) => compile(glob));

export const nameGlobs: z.ZodType<Globs> = globsOf((glob) =>
  glob.includes('/') ? fail(`a name never holds a slash. Use "path" for "${glob}"`) : compile(glob),
);

/** For any other text, where a slash is a character like the rest. */
export const textGlobs: z.ZodType<Globs> = globsOf(textGlob);

function textGlob(glob: string): (folded: string) => boolean {
  const matches = compile(glob.replaceAll('/', SLASH_STAND_IN));
  return (folded) => matches(folded.slice(0, LONGEST).replaceAll('/', SLASH_STAND_IN));
}

function compile(glob: string): (folded: string) => boolean {
  const pattern = globPattern(glob);
  return (folded) => pattern.test(folded);
}

export function globPattern(glob: string): RegExp {
  if (glob.length > LONGEST || (glob.match(/\*+/g) ?? []).length > MOST_WILDCARDS) {
    fail(
      `a glob may have ${MOST_WILDCARDS} wildcards and ${LONGEST} characters at most. Use "regex" instead`,
    );
  }
  // In "report (1).pdf" the brackets are text, not a group.
  const literal = fold(glob).replace(/(?<!\\)[()|+"]/g, '\\$&');
  return picomatch.makeRe(literal.replace(NUMBERS, eachNumber), {
    dot: true,
    nonegate: true,
    noextglob: true,
    fastpaths: false,
    posix: true,
    flags: 's',
  });
}

/** `{8..10}` as `(?:8|9|10)`. As in a shell, a leading zero sets the width, and a third number the step. */
function eachNumber(range: string, from: string, to: string, step = '1'): string {
  const length = Math.floor(Math.abs(Number(to) - Number(from)) / Number(step)) + 1;
  if (length > MOST_NUMBERS)
    fail(`${range} is more than the limit of ${MOST_NUMBERS} numbers. Use [0-9] for any digit`);
  const width = /^0\d/.test(from) || /^0\d/.test(to) ? Math.max(from.length, to.length) : 0;
  const stride = Number(to) < Number(from) ? -Number(step) : Number(step);
  const numbers = Array.from({ length }, (_, index) =>
    String(Number(from) + index * stride).padStart(width, '0'),
  );
  return `(?:${numbers.join('|')})`;
}

function globsOf(read: (glob: string) => (folded: string) => boolean): z.ZodType<Globs> {
  return oneOrMany(text.transform(checked((source) => ({ source, matches: read(source) })))).transform(
    (globs) => ({
      sources: globs.map(({ source }) => source),
      matches: (folded) => globs.some(({ matches }) => matches(folded)),
    }),
  );
}
