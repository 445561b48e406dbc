import * as z from 'zod';
import { parseFlag } from '../values/schema.ts';
import type { Step } from './action.ts';

/** The schema of an action without options. People also write `trash:`, `trash: true` and `trash: {}`. */
export function withoutOptions(step: Omit<Step, 'templates'>): () => z.ZodType<Step> {
  const isNothing = (value: unknown): boolean =>
    value === null ||
    (typeof value === 'string' ? parseFlag(value) === true : JSON.stringify(value) === '{}');
  return () =>
    z
      .unknown()
      .refine(isNothing, `"${step.action}" takes no options. Write the word alone`)
      .transform(() => ({ ...step, templates: [] }));
}
