import * as z from 'zod';
import { nameTemplate } from '../templates/paths.ts';
import { fields } from '../values/schema.ts';
import type { Action } from './action.ts';
import { destinationOf, moveBack, onConflict, type Placing, placingStep } from './placing.ts';

const long = fields('option', {
  as: nameTemplate.optional(),
  to: nameTemplate.optional(),
  on_conflict: onConflict,
})
  .refine(({ as, to }) => !as !== !to, 'give the new name once, with "as"')
  .transform(({ as, to, on_conflict }): Placing => ({ as: as ?? to, on_conflict }));

export const rename: Action = {
  key: 'rename',
  summary: 'Give the file a new name where it is',
  schema: () =>
    z.union([nameTemplate.transform((as): Placing => ({ as })), long]).transform((options) =>
      placingStep('rename', options, (at) => ({
        operation: { sources: [at.item], to: destinationOf(options, at), consumes: true },
        follows: true,
      })),
    ),
  undo: moveBack,
};
