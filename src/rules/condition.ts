import type * as z from 'zod';
import type { Facts } from '../facts/facts.ts';
import type { Values } from '../facts/variables.ts';
import type { ReadContext } from '../values/context.ts';

export type Truth = boolean | { unknown: string };

/** Cheap tests are tried first. */
export const COST = { stat: 0, name: 1, words: 2, head: 3, content: 4, hash: 5 } as const;

export interface Condition {
  key: string;
  summary: string;
  /** Its value, read into a test. `nested` reads the conditions inside `all`, `any` and `not`. */
  schema: (context: ReadContext, nested: z.ZodType<Test>) => z.ZodType<Omit<Test, 'key'>>;
}

/** Its functions are called inside `Facts.consult`. */
export interface Test {
  key: string;
  cost: number;
  holds: (file: Facts) => Truth;
  /** For `explain`: what it asks for, and what the file has. */
  wants: string;
  found?: (file: Facts) => string;
  /** More lines for `explain`. */
  notes?: (file: Facts) => string[];
  parts?: Test[];
  /** The variables that it sets, and their values for a file that it holds for. */
  sets?: string[];
  capture?: (file: Facts) => Values;
}

export function quoted(values: readonly string[]): string {
  return values.map((value) => `"${value}"`).join(' or ');
}

/** The keys of a test and of all its parts. */
export function conditionsIn(test: Test | undefined): string[] {
  return test ? [test.key, ...(test.parts ?? []).flatMap(conditionsIn)] : [];
}
