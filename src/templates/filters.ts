import { fail } from '../values/schema.ts';
import { regexReplacer } from './regex-replace.ts';
import { withSlashesAs } from './slashes.ts';
import { dateReader } from './to-date.ts';

/** A date as a template sees it. By itself it prints as the day alone, which suits a name. */
export class Moment {
  constructor(readonly iso: string) {}

  toString(): string {
    return this.iso.slice(0, 10);
  }

  toJSON(): string {
    return this.iso;
  }
}

type Prepared = (text: string) => unknown;

/** The filters that Liquid does not have. Each first reads its arguments, and throws if they are wrong. */
const OWN: Record<string, (...args: string[]) => Prepared> = {
  regex_replace: (source = '', replacement = '') =>
    source
      ? regexReplacer(source, replacement)
      : fail(
          "regex_replace needs an expression and what to put in its place, such as regex_replace: '\\s+', '_'",
        ),
  to_date: (format = '') => {
    const read = dateReader(format);
    return (text) => {
      const iso = read(withSlashesAs('/', text));
      return iso && new Moment(iso);
    };
  },
};

export const OWN_FILTERS = Object.keys(OWN);

const QUOTED = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/g;
const CALL = new RegExp(
  `\\|\\s*(${OWN_FILTERS.join('|')})((?:\\s*[:,]\\s*(?:${QUOTED.source}))*)(\\s*[:,])?`,
  'g',
);
const REMEMBERED = 256;
const prepared = new Map<string, Prepared>();

export function ownFilter(name: string, args: string[]): Prepared {
  const key = JSON.stringify([name, args]);
  const filter = prepared.get(key) ?? OWN[name]?.(...args) ?? fail(`there is no filter ${name}`);
  if (prepared.size >= REMEMBERED) prepared.clear();
  prepared.set(key, filter);
  return filter;
}

/** Checks the arguments that are written out, and keeps their backslashes: Liquid would read `\d` as `d`. */
export function prepareOwnFilters(source: string): string {
  return source.replace(CALL, (call, name: string, written: string, hasVariable?: string) => {
    const args = (written.match(QUOTED) ?? []).map((arg) => arg.slice(1, -1).replace(/\\([\\'"])/g, '$1'));
    if (args.length > 0 || !hasVariable) ownFilter(name, args);
    return call.replace(/\\(.)/g, (pair, next: string) => ('\\\'"'.includes(next) ? pair : `\\${pair}`));
  });
}
