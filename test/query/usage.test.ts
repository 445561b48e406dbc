import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Categories } from '../../src/facts/categories.ts';
import { type Grouping, measureUsage } from '../../src/query/usage.ts';
import { intray } from '../support/intray.ts';
import { scratch } from '../support/tree.ts';
import { age, mess, observing, outputOf } from './support.ts';

test('each folder has the files that find sees in it, and hard-linked bytes count once', async () => {
  const root = mess();
  const { lines } = await intray(['usage', root, '--json']);
  expect(lines.map(({ key }) => key)).toEqual(['.', 'a', '.hidden']);
  for (const { key, files, bytes } of lines) {
    const found = outputOf('find', join(root, key), '-type', 'f', '-printf', '%s %i\n').trim().split('\n');
    const sizes = [...new Set(found)].map((line) => parseInt(line));
    expect({ files, bytes }).toEqual({ files: found.length, bytes: sizes.reduce((a, b) => a + b) });
  }
});

test.for<[Grouping, string[]]>([
  ['extension', ['jpg 2 10001', 'tar.gz 1 10000', '(none) 1 0']],
  ['category', ['Images 2 10001', 'Archives 1 10000', 'Other 1 0']],
  ['size', ['empty 1 0', 'under 10 KB 2 10001', '10 KB to 100 KB 1 10000']],
  ['age', ['under 1 day 2 2', '1 day to 1 week 1 9999', '1 year to 5 years 1 10000']],
])('groups by %s', async ([by, wanted]) => {
  const folder = scratch({
    'a.JPG': 'x'.repeat(9999),
    'b.jpg': 'xx',
    'c.tar.gz': 'x'.repeat(10_000),
    README: '',
  });
  Object.entries({ 'a.JPG': 2, 'b.jpg': -5, 'c.tar.gz': 400 }).forEach(([name, days]) =>
    age(join(folder, name), days),
  );
  const { parts } = await measureUsage(
    { folder, by, depth: 1, categories: new Categories() },
    observing().observer,
  );
  expect(parts.map(({ key, files, bytes }) => `${key} ${files} ${bytes}`)).toEqual(wanted);
});

test('draws folders as a tree with bars, down to the depth', async () => {
  const root = scratch({ 'a/x/deeper/1': 'x'.repeat(50), 'a/2': 'x'.repeat(25), 'b/y/3': 'x'.repeat(25) });
  expect((await intray(['usage', root, '--depth', '2'])).stdout.split('\n')).toEqual([
    `  100 B  100%  ████████████████████  3 files  ${root}`,
    '   75 B   75%  ███████████████       2 files  ├─ a',
    '   50 B   50%  ██████████            1 file   │  └─ x',
    '   25 B   25%  █████                 1 file   └─ b',
    '   25 B   25%  █████                 1 file      └─ y',
    expect.stringMatching(/^3 files, 100 B\. The drive has .*B free of .*B\.$/),
    '',
  ]);
});

test('an empty folder holds nothing', async () => {
  expect((await intray(['usage', scratch(), '--json'])).lines).toEqual([{ key: '.', files: 0, bytes: 0 }]);
});

test('refuses a depth that would mean nothing', async () => {
  expect((await intray(['usage', scratch(), '--by', 'age', '--depth', '2'])).code).toBe(2);
});
