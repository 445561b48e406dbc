import type { Action } from './action.ts';
import { destinationOf, newName, placingSchema, placingStep, removeResult } from './placing.ts';

export const copy: Action = {
  key: 'copy',
  summary: 'Copy the file into a folder',
  schema: (context) =>
    placingSchema(context, { as: newName }).transform((options) =>
      placingStep('copy', options, (at) => ({
        operation: {
          sources: [at.item],
          to: destinationOf(options, at),
          recipe: { kind: 'copy' },
          consumes: false,
        },
      })),
    ),
  undo: removeResult,
};
