import type * as z from 'zod';
import type { Facts } from '../../facts/facts.ts';
import { compileRegex, type Regex } from '../../values/regex.ts';
import { checked, oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST, type Test } from '../condition.ts';

export function regexTest(
  where: string,
  textOf: (file: Facts) => string,
  mayHold?: (file: Facts, literal: string) => boolean,
): z.ZodType<Omit<Test, 'key' | 'cost'>> {
  return oneOrMany(text.transform(checked(compileRegex))).transform((expressions) => {
    const find = (content: string): Regex | undefined => expressions.find(({ test }) => test(content));
    const groups = (file: Facts): Record<string, string> | undefined =>
      find(textOf(file))?.capture(textOf(file));
    return {
      wants: expressions.map(({ source }) => `/${source}/`).join(' or '),
      holds: (file) =>
        expressions.some(({ literal, test }) => (mayHold?.(file, literal) ?? true) && test(textOf(file))),
      found: (file) => {
        const whole = groups(file)?.[0];
        return whole === undefined ? `not in the ${where}` : `"${whole.slice(0, 80)}" is in the ${where}`;
      },
      sets: expressions.flatMap((expression) => expression.groups.map((group) => `match.${group}`)),
      capture: (file) => ({ match: groups(file) }),
    };
  });
}

export const regex: Condition = {
  key: 'regex',
  summary: 'A regular expression on the name',
  schema: () =>
    regexTest(
      'name',
      (file) => file.name.normalize('NFC'),
      (file, literal) => file.foldedName.includes(literal),
    ).transform((test) => ({
      ...test,
      cost: COST.words,
    })),
};
