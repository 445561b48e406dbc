import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { codedError } from '../../src/text/errors.ts';
import { configIn, runOnce } from '../support/inline.ts';
import { readTree, scratch } from '../support/tree.ts';

// Work that fails removes the empty folders that it made, though other work may be about to use them.
test.each(['move', 'copy'])(
  '%s makes its folder again if that goes just before it is used',
  async (action) => {
    const root = scratch({ 'in/a.txt': 'a', 'out/x/': '' });
    let isRemoved = false;
    const before = (...[, , to]) => {
      if (isRemoved || !String(to).startsWith(join(root, 'out/x/'))) return;
      rmSync(join(root, 'out'), { recursive: true });
      isRemoved = true;
    };
    const { records } = await runOnce(configIn(root, { rules: [{ then: { [action]: 'x' } }] }), { before });
    expect(isRemoved).toBe(true);
    expect(records.map(({ status }) => status)).toEqual(['done']);
    expect(readTree(join(root, 'out'))).toEqual({ 'x/a.txt': 'a' });
  },
);

test('a folder that can never be made fails once, with its own error', async () => {
  const root = scratch({ 'in/a.txt': 'a' });
  const before = (name) => {
    if (name === 'makeFolder') throw codedError('ENOENT', 'it leads nowhere');
  };
  const { records } = await runOnce(configIn(root, { rules: [{ then: { move: 'x' } }] }), { before });
  expect(records).toMatchObject([{ status: 'failed', error: 'it leads nowhere' }]);
  expect(readTree(join(root, 'in'))).toEqual({ 'a.txt': 'a' });
});
