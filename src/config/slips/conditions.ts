import type { Rule } from '../../rules/rule.ts';
import { conditionsIn, listOf } from './written.ts';

// Files that are known to go without an extension.
const BARE_NAME = /^(?:[A-Z]\w+file|README|LICEN[CS]E|COPYING|CHANGELOG|core|_\w+)$/;
const LETTER = '(?![a-zA-Z])\\p{L}';
// Also at either end of a choice, as in \b(Übung|Café)\b.
const BOUNDARY = new RegExp(
  `\\\\b(?:\\((?:\\?:|\\?P?<\\w+>)?(?:[^()]*\\|)?)?(${LETTER})|(${LETTER})(?:(?:\\|[^()]*)?\\))?\\\\b`,
  'u',
);

type Slip = string | false | undefined;

export function conditionSlips(when: unknown, { steps }: Rule, takesFolders: boolean): Slip[] {
  const removal = steps.find(({ action }) => action === 'trash' || action === 'delete')?.action;
  return conditionsIn(when, ['all', 'any', 'not']).flatMap(([key, value]) => {
    if (key === 'name') return takesFolders ? [] : listOf(value).map((glob) => nameSlip(String(glob)));
    if (key === 'regex' || key === 'content_regex')
      return listOf(value).map((source) => boundarySlip(String(source)));
    const { older, newer } = key === 'abandoned' ? { older: value } : (value as Record<string, unknown>);
    return [older, newer].map((age) => {
      const count = typeof age === 'string' && /^\s*([\d.]+)\s*m\s*$/.exec(age)?.[1];
      return (
        removal &&
        count &&
        `${count}m is ${count} minutes, and this rule ends in "${removal}". Write "${count} months", or "${count} min" if minutes are meant`
      );
    });
  });
}

export function scheduleSlip(source: string): Slip {
  const [day = '*', , weekday = '*'] = source.trim().split(/\s+/).slice(-3);
  return (
    ![day, weekday].some((field) => /^[*?]$/.test(field)) &&
    `"${source}" fires only when both its day and its weekday fit; cron would take either. Put * for one of them. The first Monday of a month is * * mon#1`
  );
}

function nameSlip(glob: string): Slip {
  return (
    !/[*?[{.]/.test(glob) &&
    !BARE_NAME.test(glob) &&
    `"name" compares the whole name, so "${glob}" does not match "${glob}.pdf". Write '*${glob}*' or "keyword: ${glob}"; for just this name, "regex: ^${glob}$"`
  );
}

function boundarySlip(source: string): Slip {
  const [, after, letter = after] = BOUNDARY.exec(source.normalize('NFC')) ?? [];
  return (
    letter &&
    `\\b knows only the letters a to z, so it finds no edge of a word at "${letter}". Write (?:^|\\W) before the word, and (?:\\W|$) after it`
  );
}
