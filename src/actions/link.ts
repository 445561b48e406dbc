import { flag } from '../values/schema.ts';
import type { Action } from './action.ts';
import { destinationOf, newName, placingSchema, placingStep, removeResult } from './placing.ts';

export const link: Action = {
  key: 'link',
  summary: 'Put a link to the file into a folder',
  schema: (context) =>
    placingSchema(context, {
      as: newName,
      hard: flag.optional().describe('A hard link, not a symbolic one'),
    }).transform((options) => ({
      ...placingStep('link', options, (at) => ({
        operation: {
          sources: [at.item],
          to: destinationOf(options, at),
          recipe: { kind: 'link', hard: options.hard ?? false },
          consumes: false,
        },
      })),
      makesSymlink: !options.hard,
    })),
  undo: removeResult,
};
