import { execFileSync } from 'node:child_process';
import { linkSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { statEntry } from '../../src/disk/stat.ts';
import { walk } from '../../src/disk/walk.ts';
import { filesIn, identityOf } from '../../src/query/files.ts';
import { fingerprints } from '../../src/query/fingerprints.ts';
import { firstOf } from '../../src/query/order.ts';
import { scratch } from '../support/tree.ts';
import { mess, NOT_UTF8, observing } from './support.ts';

test('what vanishes during the walk gives a warning, and the walk goes on', async () => {
  const many = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`a${n}`, '']));
  const root = scratch({ ...many, b: '2', 'c/inner': '3', 'd/last': '4' });
  const { observer, warnings } = observing();
  const names = [];
  for await (const files of filesIn([root], observer)) {
    names.push(...files.map(({ name }) => name));
    for (const name of ['b', 'c']) rmSync(join(root, name), { recursive: true, force: true });
  }
  expect(names.sort()).toEqual([...Object.keys(many), 'last'].sort());
  expect(warnings.sort()).toEqual(
    ['b', 'c'].map((name) => `${root}/${name}: it vanished after it was listed`),
  );
});

test.for([0, 2])(
  'with %i more threads, a large tree gives what lstat does, in the order of the walk',
  async (threads) => {
    const root = mess({
      'y/': '',
      [`z/${NOT_UTF8}`]: '1',
      [`z/${NOT_UTF8}.d/in`]: '2',
      'z/old': '',
      'z/é': '',
    });
    for (let n = 0; n < 9000; n++) linkSync(join(root, 'a/empty.txt'), join(root, `y/${n}`));
    execFileSync('touch', ['-d', '@-86400.25', join(root, 'z/old')]);
    truncateSync(join(root, 'z/é'), 5e9);
    const found = [];
    for await (const files of filesIn([root], observing().observer, threads)) found.push(...files);
    const expected = [...walk(root)].filter(({ kind }) => kind === 'file');
    expect(found.map(({ path, stat }) => [path, stat])).toEqual(
      expected.map(({ path }) => [path, statEntry(path)]),
    );
  },
);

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
    for (let index = 0; index < 10_007; index++) yield [(index * 7919) % 10_007];
  }
  expect(await firstOf(numbers(), (a, b) => b - a, 3)).toEqual([10_006, 10_005, 10_004]);
});
