import type { Facts } from '../../facts/facts.ts';
import { type Condition, COST, type Test, type Truth } from '../condition.ts';
import { keywordTest } from './keyword.ts';
import { regexTest } from './regex.ts';

export const content: Condition = {
  key: 'content',
  summary: "Whole words or phrases in the file's text, or a map of labels to words",
  schema: () => keywordTest('text', (file) => file.textWords).transform(onText),
};

export const contentRegex: Condition = {
  key: 'content_regex',
  summary: "A regular expression on the file's text",
  schema: () =>
    regexTest('text', (file) => (file.get('text').value ?? '').normalize('NFC')).transform(onText),
};

function onText(test: Omit<Test, 'key' | 'cost'>): Omit<Test, 'key'> {
  const holds = (file: Facts): Truth => {
    const { value, unknown, partial } = file.get('text');
    if (unknown !== undefined) return { unknown };
    if (value !== undefined && test.holds(file)) return true;
    // It may stand in the part that was not read.
    return partial === undefined ? false : { unknown: partial };
  };
  const found = (file: Facts): string =>
    file.get('text').value?.trim() ? (test.found?.(file) ?? '') : 'it has no text';
  return { ...test, cost: COST.content, holds, found };
}
