import { hash } from 'node:crypto';
import { linkSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findDuplicates, type Likeness } from '../../src/query/dupes.ts';
import { intray } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch, type Tree } from '../support/tree.ts';
import { lock, mess, noise, observing, outputOf } from './support.ts';

async function groups(root: string, by: Likeness = 'content', folders = [root]) {
  const found = await findDuplicates(folders, by, observing().observer);
  return found.map(({ paths }) => paths.map((path) => path.slice(root.length + 1)));
}

test('finds the groups that jdupes does, in a tree large enough for threads', async (context) => {
  needs(context, 'jdupes');
  const tree: Tree = { 'x/caf\udce9': 'coffee', 'x/empty': '' };
  for (let index = 0; index < 2500; index++)
    tree[`many/${index % 20}/${index}`] = noise(index % 2000, 10 + (index % 5));
  // On both sides of each size at which files are read in another way.
  for (const size of [4095, 4096, 4097, 16_384, 16_385, 262_143, 262_144, 262_145, 3_000_000]) {
    for (const [index, changed] of [-1, size - 1, 0, -1, size >> 1, size - 1, -1].entries()) {
      const bytes = noise(size, size);
      if (changed >= 0) bytes[changed] ^= 1;
      tree[`sizes/${size}-${index}`] = bytes;
    }
  }
  const root = mess(tree);
  const theirs = outputOf('jdupes', '-rq0', root).split('\0\0').filter(Boolean);
  const { code, lines } = await intray(['dupes', root, '--json']);
  expect(code).toBe(0);
  expect(lines).toHaveLength(500 + 2 * 9 + 1);
  expect(lines.map(({ paths }) => paths).sort()).toEqual(
    theirs.map((group) => group.split('\0').sort()).sort(),
  );
  for (const { size, sha256, paths } of lines) {
    const bytes = tree[paths.at(-1).slice(root.length + 1)];
    expect({ size, sha256 }).toEqual({ size: bytes.length, sha256: hash('sha256', bytes) });
  }
});

test('hard links, symlinks, empty files and a file reached twice are no duplicates', async () => {
  const root = scratch({ 'in/a': 'only', b: 'twice', c: 'twice', e1: '', e2: '' });
  linkSync(join(root, 'in/a'), join(root, 'a-hard'));
  symlinkSync('in/a', join(root, 'a-soft'));
  linkSync(join(root, 'b'), join(root, 'd'));
  expect(await groups(root, 'content', [root, join(root, 'in'), root])).toEqual([['b', 'c']]);
});

test('goes by name, or by name, size and time', async () => {
  const root = scratch({
    '1/a.txt': 'one',
    '2/A.TXT': 'two',
    '3/a.txt': 'six',
    '4/a.txt': 'three',
    '4/b': 'one',
  });
  for (const [name, time] of Object.entries({
    '1/a.txt': 10.25,
    '2/A.TXT': 10,
    '3/a.txt': 11,
    '4/a.txt': 10,
  }))
    utimesSync(join(root, name), time, time);
  expect(await groups(root, 'metadata')).toEqual([['1/a.txt', '2/A.TXT']]);
  expect(await findDuplicates([root], 'name', observing().observer)).toEqual([
    {
      size: 5,
      sha256: null,
      wasted: 9,
      paths: ['1/a.txt', '2/A.TXT', '3/a.txt', '4/a.txt'].map((name) => join(root, name)),
    },
  ]);
});

test('puts the most wasted space first, and gives the total', async () => {
  const root = scratch({ a: '1234', b: '1234', c: 'abc', d: 'abc', e: 'abc' });
  expect((await intray(['dupes', root])).stdout.replaceAll(`${root}/`, '')).toBe(
    '6 B in spare copies: 3 files of 3 B\n  c\n  d\n  e\n\n' +
      '4 B in spare copies: 2 files of 4 B\n  a\n  b\n\n' +
      '10 B in 3 spare files, in 2 groups.\n',
  );
});

test('files that cannot be read are reported, and are not taken for copies of each other', async (context) => {
  const root = scratch({ a: 'same', b: 'same', c: 'same', d: 'same' });
  const { code, lines, stderr } = await intray(
    ['dupes', root, '--json'],
    lock(context, join(root, 'a'), join(root, 'b')),
  );
  expect(lines.map(({ paths }) => paths)).toEqual([[join(root, 'c'), join(root, 'd')]]);
  expect(stderr).toBe(`warning: ${root}/a: permission denied\nwarning: ${root}/b: permission denied\n`);
  expect(code).toBe(1);
});

test('a copy that vanishes before it is read is left out', async () => {
  const root = scratch({ a: 'same', b: 'same', 'z/last': 'other' });
  let steps = 0;
  const { observer, warnings } = observing(() => ++steps === 2 && rmSync(join(root, 'a')));
  expect(await findDuplicates([root], 'content', observer)).toEqual([]);
  expect(warnings).toEqual([`${root}/a: it vanished after it was listed`]);
});
