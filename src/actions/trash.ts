import { trashInfoPath } from '../disk/trash.ts';
import type { Action } from './action.ts';
import { withoutOptions } from './bare.ts';
import { moveBack } from './placing.ts';

export const trash: Action = {
  key: 'trash',
  summary: "Put the file into the desktop's trash",
  bare: true,
  schema: withoutOptions({
    action: 'trash',
    isLast: true,
    plan: ({ item }) => ({ operation: { sources: [item], to: 'trash', consumes: true } }),
  }),
  undo: (done) => ({ ...moveBack(done), obsoletes: trashInfoPath(done.result.path) }),
};
