import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { intray } from '../support/intray.ts';
import { scratch } from '../support/tree.ts';
import { lock, mess, noise, outputOf } from './support.ts';

test('lists what diff -rq does', async () => {
  const large = noise(1, 3 * 128 * 1024);
  const lateChange = Buffer.concat([large.subarray(0, -1), Buffer.of(large.at(-1)! ^ 1)]);
  const left = mess({
    large,
    late: large,
    'a/b/edited': 'one',
    'grown\udcff': 'a',
    emptied: 'a',
    'gone/x/y': '1',
    'hollow/': '',
    'was-file': '1',
    'was-folder/inner': '1',
    'was-empty-folder/': '',
    'now-link': 'coffee',
    'now-pipe': '',
  });
  const right = mess({
    large,
    late: lateChange,
    'a/b/edited': 'two',
    'grown\udcff': 'ab',
    emptied: '',
    'nothing/new': '',
    'was-file/inner': '1',
    'was-folder': '1',
    'was-empty-folder': '',
  });
  symlinkSync('coffee', join(right, 'now-link'));
  execFileSync('mkfifo', [join(right, 'now-pipe')]);
  symlinkSync('large', join(left, 'repointed'));
  symlinkSync('./large', join(right, 'repointed'));

  const theirs = outputOf('diff', '-rq', '--no-dereference', left, right)
    .trim()
    .split('\n')
    .map((line) => {
      const [, folder, name] = /^Only in (.*): (.*)$/.exec(line) ?? [];
      if (!folder) return { path: line.split(`${left}/`)[1].split(' ')[0], status: 'different' };
      const path = `${folder}/${name}`.slice(left.length + 1);
      return { path, status: folder.startsWith(left) ? 'only_left' : 'only_right' };
    });
  const { code, lines } = await intray(['diff', left, right, '--json']);
  expect(theirs).toHaveLength(14);
  expect(lines).toEqual(theirs);
  expect(code).toBe(1);
});

test('says what differs in words, and with --all what does not', async () => {
  const cwd = scratch({ 'l/a': '1', 'r/a': '1', 'l/b': '1', 'r/b/': '', 'l/c/d': '1', 'r/e\n': '1' });
  expect((await intray(['diff', 'l', 'r/', '--all'], { cwd })).stdout.split('\n')).toEqual([
    'same        a',
    'different   b  (a file against a folder)',
    'only left   c/',
    'only right  e\\n',
    '1 different, 1 only left, 1 only right, 1 same.',
    '',
  ]);
});

test('compares two files, or a file with its namesake in a folder', async () => {
  const cwd = scratch({ a: 'one', b: 'one', 'folder/a': 'two' });
  const diff = (...args: string[]) => intray(['diff', ...args, '--json'], { cwd });
  expect(await diff('a', 'b')).toMatchObject({ code: 0, stdout: '' });
  expect(await diff('folder', 'a')).toMatchObject({ code: 1, lines: [{ path: 'a', status: 'different' }] });
  expect(await diff('b', 'folder')).toMatchObject({
    code: 2,
    stderr: `there is no file or folder ${cwd}/folder/b\n`,
  });
});

test('what cannot be read is neither the same nor missing', async (context) => {
  const cwd = scratch({
    'l/closed/a': '1',
    'r/closed/a': '1',
    'l/file': '1',
    'r/file': '1',
    'l/z': '1',
    'r/z': '1',
  });
  const locked = lock(context, join(cwd, 'l/closed'), join(cwd, 'r/file'));
  expect(await intray(['diff', 'l', 'r', '--all'], { cwd, ...locked })).toMatchObject({
    code: 1,
    stdout: 'same        z\n1 same. Not everything could be compared.\n',
    stderr: 'warning: l/closed/: permission denied\nwarning: r/file: permission denied\n',
  });
});

test('with --csv, the tables in two folders are compared as tables', async () => {
  const cwd = scratch({
    'l/equal.csv': 'a,b\n1,2\n3,4\n',
    'r/equal.csv': 'b;a\r\n4;3\r\n2;1',
    'l/notes.txt': 'a,b\n1,2\n',
    'r/notes.txt': 'b,a\n2,1\n',
    'l/prices.csv': 'item,price\ntea,3\nmilk,1\n',
    'r/prices.csv': 'item,price\nmilk,1\ntea,4\n',
  });
  const { code, lines } = await intray(['diff', 'l', 'r', '--csv', '--json'], { cwd });
  expect(lines).toEqual([
    { path: 'notes.txt', status: 'different' },
    { path: 'prices.csv', status: 'different' },
    { path: 'prices.csv', status: 'only_left', line: 2, row: { item: 'tea', price: '3' } },
    { path: 'prices.csv', status: 'only_right', line: 3, row: { item: 'tea', price: '4' } },
  ]);
  expect(code).toBe(1);
  expect((await intray(['diff', 'l/notes.txt', 'r/notes.txt', '--csv'], { cwd })).code).toBe(0);
});
