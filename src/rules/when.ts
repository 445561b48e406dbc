import * as z from 'zod';
import type { ReadContext } from '../values/context.ts';
import { fields } from '../values/schema.ts';
import { conditionsIn, type Test } from './condition.ts';
import { CONDITIONS } from './conditions/index.ts';
import { allOf } from './conditions/logic.ts';

export const EMPTY_WHEN =
  'there is no condition here. Add one, indented further than "when"; or, to match every file, remove "when"';

/** A map of conditions that must all hold, read into one test. */
export function whenSchema(context: ReadContext): z.ZodType<Test> {
  const nested: z.ZodType<Test> = z.lazy(() => when);
  const shape = Object.fromEntries(
    CONDITIONS.map(({ key, summary, schema }) => [
      key,
      z
        .lazy(() => schema(context, nested))
        .optional()
        .describe(summary),
    ]),
  );
  const when = fields('condition', shape, (key, value) =>
    value === null
      ? `"${key}" stands alone here. To give several values, put them in brackets: [a, ${key}]`
      : undefined,
  )
    .refine((given) => Object.keys(given).length > 0, {
      error: EMPTY_WHEN,
      when: ({ issues }) => issues.length === 0,
    })
    .transform((given): Test => {
      const tests = Object.entries(given).flatMap(([key, test]) => (test ? [keyed(key, test)] : []));
      return tests.length === 1 && tests[0] ? tests[0] : keyed('all', allOf(tests));
    });
  return when;
}

// Written out, so that all tests have one shape.
function keyed(
  key: string,
  { cost, holds, wants, found, notes, parts, sets, capture }: Omit<Test, 'key'>,
): Test {
  return { key, cost, holds, wants, found, notes, parts, sets, capture };
}

export function usesCondition(test: Test | undefined, key: string): boolean {
  return conditionsIn(test).includes(key);
}
