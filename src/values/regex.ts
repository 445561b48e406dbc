import type * as Re2 from 're2js';
import { messageOf } from '../text/errors.ts';
import { loadNow } from '../text/package.ts';
import { fail } from './schema.ts';

const LONGEST = 2000;
// RE2's own \w knows only ASCII. A class cannot hold a negated one, so all that is no letter is listed too.
const WORD = '_\\pL\\pM\\pN';
const NOT_WORD = '\\p{Pd}\\p{Ps}\\p{Pe}\\p{Pi}\\p{Pf}\\p{Po}\\pS\\pZ\\pC';
const QUOTE_ESCAPE_OR_CLASS = /\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]/gs;

export interface Regex {
  source: string;
  /** Its groups, by number and by name. */
  groups: string[];
  /** Text that every match holds, in lower case. Looking for it first is many times cheaper. */
  literal: string;
  test: (text: string) => boolean;
  capture: (text: string) => Record<string, string>;
  /** For every match, where each group that took part starts and ends. */
  spans: (text: string) => Partial<Record<string, [number, number]>>[];
}

/** RE2 takes time in proportion to the text, so that no expression can stall the daemon. */
export function compileRegex(written: string): Regex {
  const source = written.normalize('NFC');
  if (source.length > LONGEST) fail(`a regular expression may have ${LONGEST} characters at most`);
  const { RE2JS } = loadNow('re2js') as typeof Re2;
  let compiled: Re2.RE2JS;
  try {
    compiled = RE2JS.compile(withAnyLetter(RE2JS.translateRegExp(source)), RE2JS.CASE_INSENSITIVE);
  } catch (error) {
    if (/\(\?<?[=!]|\\[1-9k]/.test(source)) {
      fail(
        'look-ahead, look-behind and back-references are not available. Use "not" or "all" with plain expressions',
      );
    }
    fail(`this is not a regular expression (${messageOf(error).replace('error parsing regexp: ', '')})`);
  }
  const numbers = Array.from({ length: compiled.groupCount() + 1 }, (_, number) => number);
  const groups = [...numbers, ...Object.keys(compiled.namedGroups())];
  return {
    source,
    groups: groups.map(String),
    literal: source.includes('|') ? '' : (/^\^?([\w -]+)(?![*?{])/.exec(source)?.[1] ?? '').toLowerCase(),
    test: (text) => compiled.test(text),
    capture: (text) => {
      const matcher = compiled.matcher(text);
      const found = matcher.find()
        ? groups.map((group) => [String(group), matcher.group(group)] as const)
        : [];
      return Object.fromEntries(found.filter((entry): entry is [string, string] => entry[1] !== null));
    },
    spans: (text) => {
      const matcher = compiled.matcher(text);
      const matches = [];
      while (matcher.find()) {
        const taken = groups.filter((group) => matcher.start(group) >= 0);
        matches.push(
          Object.fromEntries(
            taken.map((group): [string, [number, number]] => [
              String(group),
              [matcher.start(group), matcher.end(group)],
            ]),
          ),
        );
      }
      return matches;
    },
  };
}

function withAnyLetter(source: string): string {
  return source.replace(QUOTE_ESCAPE_OR_CLASS, (token) => {
    if (!token.startsWith('[')) return { '\\w': `[${WORD}]`, '\\W': `[^${WORD}]` }[token] ?? token;
    return token.replace(/\\./gs, (escape) => ({ '\\w': WORD, '\\W': NOT_WORD })[escape] ?? escape);
  });
}
