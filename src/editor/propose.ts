import { basename } from 'node:path';
import type { Inbox } from '../config/config.ts';
import { fold, splitName } from '../text/names.ts';
import { keywordMatcher, wordsOf } from '../text/words.ts';
import type { Fields } from './data.ts';

/** A rule that takes these files, by their extensions and a word that all their names have. */
export function proposeRule({ rules }: Inbox, paths: string[], to = ''): Fields {
  const names = paths.map((path) => splitName(basename(path).toWellFormed()));
  const extensions = [...new Set(names.map(({ ext }) => fold(ext)))];
  const keyword = (fold(names[0]?.stem ?? '').match(/\p{L}{3,}/gu) ?? []).find((word) =>
    names.every(({ stem }) => keywordMatcher(word)(wordsOf(stem))),
  );
  const when: Fields = {
    ...(extensions.every(Boolean) && { extension: extensions }),
    ...(keyword && { keyword }),
  };
  // Without any condition, it would take every file.
  if (Object.keys(when).length === 0)
    when.name = paths.map((path) => basename(path).replace(/[^\p{L}\p{N} ._-]/gu, '?'));

  const title = keyword ?? `${extensions.filter(Boolean).join(', ') || 'these'} files`;
  let name = title;
  for (let count = 2; rules.some((rule) => rule.name === name); count++) name = `${title} ${count}`;
  return { name, when, then: [{ move: to || title.replace(/^./u, (first) => first.toUpperCase()) }] };
}
