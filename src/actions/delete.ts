import type { Action } from './action.ts';
import { withoutOptions } from './bare.ts';

export const destroy: Action = {
  key: 'delete',
  summary: 'Destroy the file. This cannot be undone',
  bare: true,
  schema: withoutOptions({
    action: 'delete',
    isLast: true,
    plan: ({ item }) => ({ operation: { sources: [item], consumes: true } }),
  }),
  undo: { lasting: 'it was deleted for good' },
};
