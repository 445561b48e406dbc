import { fold } from '../text/names.ts';
import { Barred } from './errors.ts';

/** What one part of a path can be: a name, any name that an expression matches, or any number of folders. */
export type Part = string | RegExp | typeof FOLDERS;

export const FOLDERS = Symbol('any folders');

// What a tag can print, as characters that no draft may hold.
const [MAYBE, SOME, DIGITS, CATEGORY, DEEP] = ['\ue000', '\ue001', '\ue002', '\ue003', '\ue004'];

const VARIABLE = String.raw`[a-z]\w*(?:\.\w+)?`;
const ARGUMENT = String.raw`(?:'[^'\\{}]*'|"[^"\\{}]*"|\d+|${VARIABLE})`;
const FILTER = String.raw`\|\s*(\w+)\s*(?::\s*(${ARGUMENT})\s*(?:,\s*(${ARGUMENT})\s*)?)?`;
const TAG = new RegExp(String.raw`\{\{\s*(${VARIABLE})\s*((?:${FILTER})*)\}\}`, 'g');

const KEEPING = ['downcase', 'upcase', 'capitalize'];
const FILTERS = [
  'date',
  'to_date',
  'default',
  ...KEEPING,
  'append',
  'prepend',
  'replace',
  'slugify',
  'slice',
];

/**
 * All that a template can give, whatever the file. A saved rule runs as any other, so this has to be known
 * beforehand, and only plain templates allow that. It relies on this: no value from a file begins with a dot.
 */
export function partsOf(source: string, categories: readonly string[]): Part[] {
  const shape = source.replace(TAG, (_, variable: string, filters: string) =>
    [...filters.matchAll(new RegExp(FILTER, 'g'))].reduce(filtered, printed(variable)),
  );
  if (/\p{Co}/u.test(source) || /\{[{%]/.test(shape))
    throw new Barred(
      `from the page, a template holds only such as {{ variable | filter: 'text' }}. Write "${source}" in its file`,
    );
  if (/(^|\/)\./.test(shape)) throw new Barred(`"${source}" gives a hidden name`);
  if (new RegExp(`(^|/)[${MAYBE}${DEEP}]+\\.`).test(shape))
    throw new Barred(
      `"${source}" gives a hidden name if its variable is empty. Add a fallback: | default: 'none'`,
    );

  const escaped = (text: string): string => fold(text).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
  const patterns = {
    [MAYBE]: '.*',
    [SOME]: '.+',
    [DIGITS]: '[\\d -]+',
    [CATEGORY]: `(${categories.map(escaped).join('|')})`,
  };
  return shape.split('/').flatMap((part): Part | [] => {
    if (part.includes(DEEP)) return FOLDERS;
    if (!/\p{Co}/u.test(part)) return part.trim() === '' ? [] : part;
    if (part.replaceAll(MAYBE, '').trim() === '') return /^/;
    // Several wildcards in one expression could make it slow.
    const simple = part.replace(new RegExp(`\\p{Co}.*\\p{Co}`, 'su'), (run) =>
      new RegExp(`^[${DIGITS}\\d -]+$`).test(run) ? DIGITS : MAYBE,
    );
    return new RegExp(`^${escaped(simple).replace(/\p{Co}/gu, (sign) => patterns[sign] ?? '')}$`, 's');
  });
}

function printed(variable: string): string {
  if (variable === 'dir' || variable === 'like.folder') return DEEP;
  if (variable === 'category') return CATEGORY;
  if (/^(date|modified|created|arrived|now|size|\w+\.date)$/.test(variable)) return DIGITS;
  return /^(name|stem|sha256|rule|inbox)$/.test(variable) ? SOME : MAYBE;
}

function filtered(shape: string, [whole, filter = '', first = '', second]: RegExpExecArray): string {
  const argument = second ?? first;
  const text = /^['"]/.test(argument) ? argument.slice(1, -1) : undefined;
  if (!FILTERS.includes(filter))
    throw new Barred(
      `from the page, the filters in a path are ${FILTERS.join(', ')}. Write "${filter}" in the file`,
    );
  if (KEEPING.includes(filter)) return shape;
  if (filter === 'to_date') return DIGITS;
  if (filter === 'date' && second === undefined && text !== undefined) {
    const format = text.replace(/%-?[YymdeHIMSjFUWu]/g, DIGITS).replace(/%[BbAa]/g, SOME);
    if (!format.includes('%')) return format || DIGITS;
  }
  const shortens = filter === 'slugify' || filter === 'slice';
  const added = shortens ? '' : (text ?? printed(argument));
  // After a date's format, a fallback stands for any of its folders.
  if (filter === 'default' && shape.includes('/') && text !== undefined && !/^\.|\//.test(text))
    return shape.replace(/(?<=^|\/)[^/.][^/]*/g, MAYBE);
  // Taking text out, or putting a dot or a slash in, could uncover a hidden name.
  if (
    filter === 'date' ||
    (filter === 'slice' && first !== '0') ||
    /^\.|\//.test(added) ||
    (filter === 'replace' && !(second && text)) ||
    /[/.]/.test(shape)
  )
    throw new Barred(`from the page, a path cannot hold "${whole.trim()}". Write that in the rule's file`);
  if (shape === DEEP || added === DEEP) return DEEP;
  if (filter === 'default' && (shape === added || shape === CATEGORY)) return shape;
  const isFilled = (part: string): boolean => part.trim() !== '' && part !== MAYBE;
  return (filter === 'default' ? isFilled(added) : !shortens && isFilled(shape)) ? SOME : MAYBE;
}
