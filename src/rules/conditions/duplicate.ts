import * as z from 'zod';
import type { Facts } from '../../facts/facts.ts';
import { fields, flag } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

const options = z.union([
  flag.transform((wanted) => ({ wanted, inInbox: false })),
  fields('option', { inbox: flag.describe('A copy of a file that stays in the inbox counts too') }).transform(
    ({ inbox }) => ({ wanted: true, inInbox: inbox }),
  ),
]);

export const duplicate: Condition = {
  key: 'duplicate',
  summary: 'Whether the same bytes are already filed',
  schema: () =>
    options.transform(({ wanted, inInbox }) => {
      const originalOf = (file: Facts): string | undefined =>
        inInbox && !file.hasOwnCopies
          ? file.ask('original in the inbox', async () => file.sources.original?.(file, true))
          : file.get('original').value;
      return {
        cost: COST.hash,
        wants: String(wanted),
        holds: (file) => (originalOf(file) !== undefined) === wanted,
        found: (file) => {
          const original = originalOf(file);
          return original === undefined
            ? 'no filed file has these bytes'
            : `the same bytes are at ${original}`;
        },
        sets: ['original'],
        capture: (file) => ({ original: originalOf(file) }),
      };
    }),
};
