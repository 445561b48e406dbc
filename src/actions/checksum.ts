import { basename, dirname } from 'node:path';
import type { Action } from './action.ts';
import { withoutOptions } from './bare.ts';
import { removeResult } from './placing.ts';

export const checksum: Action = {
  key: 'checksum',
  summary: 'Write NAME.sha256 beside the file',
  bare: true,
  schema: withoutOptions({
    action: 'checksum',
    plan: ({ item }) => ({
      operation: {
        sources: [item],
        // Under any other name nobody would find it, and an older one would fail the check.
        to: { folder: dirname(item.path), name: `${basename(item.path)}.sha256`, onConflict: 'replace' },
        recipe: { kind: 'checksum' },
        consumes: false,
      },
    }),
  }),
  isDisposable: true,
  undo: removeResult,
};
