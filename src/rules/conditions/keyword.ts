import * as z from 'zod';
import type { Facts } from '../../facts/facts.ts';
import { keywordMatcher, type Words } from '../../text/words.ts';
import { checked, fail, oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST, quoted, type Test } from '../condition.ts';

const LONGEST = 200;

interface Keyword {
  written: string;
  label: string;
  isIn: (words: Words) => boolean;
}

const word = text.transform(
  checked((written): Keyword => {
    const label = written.replaceAll('*', '').trim();
    if (!label) fail('a keyword needs more than wildcards. To match every file, leave "when" out');
    if (written.length > LONGEST || written.split('*').length > 4) {
      fail(`a keyword may have ${LONGEST} characters and 3 wildcards at most`);
    }
    return { written, label, isIn: keywordMatcher(written) };
  }),
);

const labelled = z
  .record(z.string(), oneOrMany(word))
  .refine((labels) => Object.keys(labels).length > 0, 'this is empty. Give it words, or remove the key')
  .transform((labels) =>
    Object.entries(labels).flatMap(([label, words]) => words.map((each) => ({ ...each, label }))),
  );

/** Words, or a map of labels to words, to be looked for in some text of a file. */
export function keywordTest(
  where: string,
  wordsOf: (file: Facts) => Words,
): z.ZodType<Omit<Test, 'key' | 'cost'>> {
  return z.union([oneOrMany(word), labelled]).transform((keywords) => {
    const find = (file: Facts): Keyword | undefined => {
      const words = wordsOf(file);
      return keywords.find(({ isIn }) => isIn(words));
    };
    return {
      wants: quoted(keywords.map(({ written }) => written)),
      holds: (file) => find(file) !== undefined,
      found: (file) => {
        const found = find(file);
        return found ? `"${found.written}" is in the ${where}` : `not in the ${where}`;
      },
      sets: ['keyword'],
      capture: (file) => ({ keyword: find(file)?.label }),
    };
  });
}

export const keyword: Condition = {
  key: 'keyword',
  summary: 'Whole words or phrases in the name, or a map of labels to words',
  schema: () =>
    keywordTest('name', (file) => file.nameWords).transform((test) => ({ ...test, cost: COST.words })),
};
