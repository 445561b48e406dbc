import type { Action } from './action.ts';
import { withoutOptions } from './bare.ts';

export const leave: Action = {
  key: 'leave',
  summary: 'Do nothing, and try no further rule',
  bare: true,
  schema: withoutOptions({ action: 'leave', isLast: true }),
};
