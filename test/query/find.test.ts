import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { Categories } from '../../src/facts/categories.ts';
import { type Criteria, readCriteria } from '../../src/query/criteria.ts';
import { find, type Search } from '../../src/query/find.ts';
import { BIN, intray } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { age, lock, mess, observing, outputOf, shell } from './support.ts';

const categories = new Categories();
const read = (criteria: Criteria) =>
  readCriteria(criteria, { folder: '.', env: {}, categories: categories.names });

async function paths(folders: string[], criteria: Criteria, more: Partial<Search> = {}) {
  const found = [];
  const search = { folders, test: read(criteria).test, categories, ...more };
  for await (const hits of find(search, observing().observer)) found.push(...hits.map(({ path }) => path));
  return found;
}

async function names(root: string, criteria: Criteria, more?: Partial<Search>) {
  return (await paths([root], criteria, more)).map((path) => basename(path));
}

test.for<[Criteria, string[]]>([
  [{}, []],
  [{ name: ['*.pdf'] }, ['-iname', '*.pdf']],
  [{ name: ['[dh]*'] }, ['-iname', '[dh]*']],
  [{ extension: ['txt'], size: ['> 0'] }, ['-name', '*.txt', '!', '-empty']],
  [{ size: ['0'] }, ['-empty']],
  [{ size: ['> 3 KB'] }, ['-size', '+3000c']],
  [{ older: '1w' }, ['-mtime', '+6']],
  [{ newer: '1w' }, ['-mtime', '-7']],
  [{ when: ['not: { path: "a/**" }'] }, ['!', '-path', '*/a/*']],
])('%j answers as find %j does', async ([criteria, words]) => {
  const root = mess();
  age(join(root, 'a/b/c/deep.pdf'), 10);
  const theirs = outputOf('find', root, '-type', 'f', ...words, '-print0')
    .split('\0')
    .slice(0, -1);
  expect(theirs).not.toEqual([]);
  expect((await paths([root], criteria)).sort()).toEqual(theirs.sort());
});

test.for<[Criteria, string[]]>([
  [{ extension: ['pdf, jpg'] }, ['Tax 2024.pdf', 'cat.jpg']],
  [{ extension: ['[pdf, jpg]'] }, ['Tax 2024.pdf', 'cat.jpg']],
  [{ name: ['["*.jpg", "*.txt"]'] }, ['cat.jpg', 'syntax.txt']],
  [{ keyword: ['tax', 'cat'] }, ['Tax 2024.pdf', 'cat.jpg']],
  [{ keyword: ['{ Taxes: [tax, irs] }'] }, ['Tax 2024.pdf']],
  [{ category: ['images'] }, ['cat.jpg']],
  [{ regex: ['[0-9]'] }, ['Tax 2024.pdf']],
])('%j takes what its condition takes', async ([criteria, wanted]) => {
  const root = scratch({ 'Tax 2024.pdf': '1', 'cat.jpg': '2', 'syntax.txt': '3' });
  expect(await names(root, criteria)).toEqual(wanted);
});

test.for<[Criteria, RegExp]>([
  [{ size: ['big'] }, /^--size {2}"big" is not a size/],
  [{ older: '30' }, /^--older {2}"30" is not a duration/],
  [{ name: [''] }, /^--name {2}this is empty/],
  [{ category: ['Imags'] }, /Did you mean "Images"/],
  [
    { when: ['size: 0\nextention: pdf'] },
    /^--when:2:1 {2}unknown condition "extention". Did you mean "extension"/,
  ],
  [{ when: ['name: *.pdf'] }, /^--when:1:7 .*put it in quotes/],
  [{ when: [''] }, /keys with values/],
  [{ when: ['{}'] }, /there is no condition here/],
  [{ when: ['not: { duplicate: true }'] }, /intray dupes/],
])('%j is refused', ([criteria, message]) => {
  expect(() => read(criteria)).toThrow(message);
});

test('sorts the largest, the newest or A first, and stops at the limit', async () => {
  const root = scratch({ 'z/a': '22', B: '333', c: '1' });
  Object.entries({ 'z/a': 3, B: 2, c: 1 }).forEach(([name, days]) => age(join(root, name), days));
  expect(await names(root, {}, { sort: 'size', limit: 2 })).toEqual(['B', 'a']);
  expect(await names(root, {}, { sort: 'modified' })).toEqual(['c', 'B', 'a']);
  expect(await names(root, {}, { sort: 'name' })).toEqual(['a', 'B', 'c']);
  expect(await names(root, {}, { limit: 1 })).toHaveLength(1);
  expect(await names(root, {}, { limit: 0 })).toEqual([]);
});

test('a file in folders that overlap is listed once', async () => {
  const root = scratch({ 'inner/a': '1', b: '2' });
  expect(await paths([root, join(root, 'inner'), root], {})).toEqual([
    join(root, 'b'),
    join(root, 'inner/a'),
  ]);
});

test('searches text, and says why a file could not be searched', async () => {
  const fillers = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`f${index}.txt`, 'nothing']));
  const root = scratch({
    ...fillers,
    'a.txt': 'Your invoice',
    'broken.pdf': '%PDF-1.4 and no more',
    'z.txt': Buffer.from('\ufeffINVOICE', 'utf16le'),
  });
  const { code, stdout, stderr } = await intray(['find', '.', '--content', 'invoice'], { cwd: root });
  expect(stdout).toBe(`${root}/a.txt\n${root}/z.txt\n`);
  expect(stderr).toMatch(/^warning: broken\.pdf: cannot tell if it matches: .*PDF.*\n$/);
  expect(code).toBe(1);
});

test('prints JSON, escaped lines, or exact bytes', async () => {
  const root = mess();
  const path = join(root, 'movie.mp4.part');
  expect((await intray(['find', root, '--sort', 'size', '--limit', '1', '--json'])).lines).toEqual([
    { path, size: 50_000, modified: new Date(statSync(path).mtimeMs).toISOString() },
  ]);
  expect((await intray(['find', root, '--name', 'caf*', '--name', 'line*'])).stdout).toBe(
    `${root}/caf\\xe9.txt\n${root}/line\\nbreak\\x1b[31m.txt\n`,
  );
  expect(shell('intray find "$1" --extension txt -0 | xargs -0 cat', root)).toBe('coffeebreak');
});

test('shows sizes, times and a total on a terminal', (context) => {
  needs(context, 'script');
  const root = scratch({ 'a.txt': 'x'.repeat(1500) });
  const line = `cd ${root} && NO_COLOR=1 "${process.execPath}" "${BIN}" find .`;
  expect(outputOf('script', '-qec', line, '/dev/null')).toMatch(
    /1\.5 KB {2}[\d-]+ [\d:]+ {2}a\.txt\s+1 file, 1\.5 KB/,
  );
});

test('ends quietly when its reader does', () => {
  const root = scratch(
    Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [`${n}`.padEnd(200, 'x'), ''])),
  );
  const line = '{ intray find "$1" | head -1 | wc -l; echo "${PIPESTATUS[0]}"; } 2>&1';
  expect(shell(line, root)).toBe('1\n0\n');
});

test('warns of a comma in a keyword, which makes no list', async () => {
  const root = scratch({ 'bill.txt': '1' });
  expect((await intray(['find', root, '--keyword', 'bill,receipt'])).stderr).toMatch(/repeat the flag/);
  expect(await intray(['find', root, '--keyword', '[bill, receipt]'])).toMatchObject({
    stdout: `${root}/bill.txt\n`,
    stderr: '',
  });
});

test('goes on past a folder that cannot be read', async (context) => {
  const root = scratch({ 'closed/a': '1', 'open/b': '2' });
  expect(await intray(['find', root], lock(context, join(root, 'closed')))).toMatchObject({
    code: 1,
    stdout: `${root}/open/b\n`,
    stderr: `warning: ${root}/closed: permission denied\n`,
  });
});

test('refuses a folder that is not there', async () => {
  const { code, stderr } = await intray(['find', 'nowhere'], { cwd: scratch() });
  expect({ code, stderr }).toEqual({ code: 2, stderr: 'there is no folder nowhere\n' });
});

test("uses a configuration's categories, and does without a broken one", async () => {
  const config =
    'categories: { Models: [stl] }\ninboxes: [{ path: in, rules: [{ name: all, then: leave }] }]';
  const root = scratch({
    'in/a.stl': '1',
    'in/b.jpg': '2',
    'good/intray/intray.yaml': config,
    'bad/intray/intray.yaml': 'x:',
  });
  const run = (folder: string, category: string) =>
    intray(['find', join(root, 'in'), '--category', category], {
      env: { XDG_CONFIG_HOME: join(root, folder) },
    });
  expect(await run('good', 'Models')).toMatchObject({ code: 0, stdout: `${root}/in/a.stl\n`, stderr: '' });
  expect(await run('bad', 'Images')).toMatchObject({
    code: 0,
    stdout: `${root}/in/b.jpg\n`,
    stderr: expect.stringContaining('built-in categories'),
  });
});
