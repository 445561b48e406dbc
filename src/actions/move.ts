import type { Action } from './action.ts';
import { destinationOf, moveBack, newName, placingSchema, placingStep } from './placing.ts';

export const move: Action = {
  key: 'move',
  summary: 'Move the file into a folder',
  schema: (context) =>
    placingSchema(context, { as: newName }).transform((options) =>
      placingStep('move', options, (at) => ({
        operation: { sources: [at.item], to: destinationOf(options, at), consumes: true },
        follows: true,
      })),
    ),
  undo: moveBack,
};
