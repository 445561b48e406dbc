import type * as z from 'zod';
import type { Facts } from '../../facts/facts.ts';
import type { Values } from '../../facts/variables.ts';
import { oneOrMany } from '../../values/schema.ts';
import { type Condition, conditionsIn, type Test, type Truth } from '../condition.ts';

export const all: Condition = {
  key: 'all',
  summary: 'Every one of these conditions holds',
  schema: (_, nested) => oneOrMany(nested).transform(allOf),
};

export const any: Condition = {
  key: 'any',
  summary: 'At least one of these conditions holds',
  schema: (_, nested) =>
    alternatives(nested).transform((tests) => {
      const joined = join(tests, true);
      const first = (file: Facts): Test | undefined => joined.parts.find((part) => part.holds(file) === true);
      return { ...joined, capture: (file) => first(file)?.capture?.(file) ?? {} };
    }),
};

export const not: Condition = {
  key: 'not',
  summary: 'This condition does not hold',
  schema: (_, nested) =>
    alternatives(nested).transform((tests) => {
      const { holds, ...joined } = join(tests, true);
      const negated = (file: Facts): Truth => {
        const truth = holds(file);
        return typeof truth === 'boolean' ? !truth : truth;
      };
      return { ...joined, holds: negated, sets: [] };
    }),
};

// Under these, a rule could take a partial download that is not abandoned.
function alternatives(nested: z.ZodType<Test>): z.ZodType<Test[]> {
  return oneOrMany(nested).refine(
    (tests) => !tests.some((test) => conditionsIn(test).includes('abandoned')),
    {
      error: '"abandoned" cannot stand under "not" or "any". Give it a rule of its own',
      when: ({ issues }) => issues.length === 0,
    },
  );
}

export function allOf(tests: Test[]): Omit<Test, 'key'> {
  const joined = join(tests, false);
  const capture = (file: Facts): Values =>
    joined.parts.reduce<Values>((values, part) => {
      const more = part.capture?.(file) ?? {};
      const groups = values.match && more.match ? { match: { ...more.match, ...values.match } } : {};
      return { ...more, ...values, ...groups };
    }, {});
  return { ...joined, capture };
}

/** One part that gives the `decisive` answer settles it, even if another is unknown. */
function join(tests: Test[], decisive: boolean): Omit<Test, 'key'> & { parts: Test[] } {
  const parts = tests.toSorted((a, b) => a.cost - b.cost);
  const together = (file: Facts): Truth => {
    let otherwise: Truth = !decisive;
    for (const part of parts) {
      const truth = part.holds(file);
      if (truth === decisive) return decisive;
      if (typeof truth !== 'boolean') otherwise = truth;
    }
    return otherwise;
  };
  const [only] = parts.length === 1 ? parts : [];
  return {
    parts,
    cost: Math.max(0, ...parts.map(({ cost }) => cost)),
    wants: '',
    sets: parts.flatMap(({ sets = [] }) => sets),
    // Most rules have one condition, and each is tried on every file.
    holds: only?.holds ?? together,
  };
}
