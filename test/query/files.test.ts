import { linkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn, identityOf } from '../../src/query/files.ts';
import { fingerprints } from '../../src/query/fingerprints.ts';
import { firstOf } from '../../src/query/order.ts';
import { scratch } from '../support/tree.ts';
import { observing } from './support.ts';

test('what vanishes during the walk gives a warning, and the walk goes on', () => {
  const root = scratch({ a: '1', b: '2', 'c/inner': '3', 'd/last': '4' });
  const { observer, warnings } = observing();
  const names = [];
  for (const { name } of filesIn([root], observer)) {
    names.push(name);
    if (name === 'a') rmSync(join(root, 'b'));
    if (name === 'a') rmSync(join(root, 'c'), { recursive: true });
  }
  expect(names).toEqual(['a', 'last']);
  expect(warnings).toEqual(['b', 'c'].map((name) => `${root}/${name}: it vanished after it was listed`));
});

test('a file that grew or vanished since it was listed gets no hash', () => {
  const root = scratch({ a: 'same', grown: 'same and more' });
  const paths = ['a', 'grown', 'gone'].map((name) => join(root, name));
  expect(fingerprints('whole', paths, [4, 4, 4])).toEqual([
    expect.stringMatching(/^[0-9a-f]{64}$/),
    { failure: 'its size changed after it was listed' },
    { failure: 'it vanished after it was listed' },
  ]);
});

test('inodes too large for a number are read again exactly', () => {
  const root = scratch({ a: '1', b: '1' });
  linkSync(join(root, 'a'), join(root, 'hard'));
  const [a, b, hard] = ['a', 'b', 'hard'].map((name) =>
    identityOf(join(root, name), { dev: 1, ino: 2 ** 63 }),
  );
  expect(a).toBe(hard);
  expect(a).not.toBe(b);
});

test('the first of many are found, though most are dropped on the way', async () => {
  async function* numbers() {
    for (let index = 0; index < 10_007; index++) yield (index * 7919) % 10_007;
  }
  expect(await firstOf(numbers(), (a, b) => b - a, 3)).toEqual([10_006, 10_005, 10_004]);
});
