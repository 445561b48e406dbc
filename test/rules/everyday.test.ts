import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { statEntry } from '../../src/disk/stat.ts';
import { DAY } from '../../src/text/units.ts';
import { fileNamed, NOW, problemsOf, tried, withRules } from '../support/rules.ts';
import { scratch } from '../support/tree.ts';

const refusal = (when: string) => problemsOf(() => withRules(`- when: ${when}\n  then: leave`)).join();

test.each([
  ['(\\w+)\\.pdf', 'Müller.pdf', 'Müller'],
  ['(\\w+)\\.pdf', 'Mu\u0308ller.pdf', 'Müller'],
  ['^([\\w-.]+) ', 'Иван-हिन्दी.2 x', 'Иван-हिन्दी.2'],
  ['(\\W+)', 'é_ü – x', ' – '],
  ['([^\\W\\d]+)', '12Ærø_3', 'Ærø_'],
  ['([\\W_]+)', 'ü_-é', '_-'],
  ['(\\\\w)', 'a\\w', '\\w'],
  ['([[:digit:]\\w]+)', '-1é', '1é'],
  ['Mu\u0308(ller)', 'Müller.pdf', 'ller'],
])('/%s/ finds in %s the group %s', async (regex, name, group) => {
  expect((await tried(`{ regex: '${regex}' }`, name)).sets?.match[1]).toBe(group);
});

test.each([
  ['a{1..12}.txt', ['a1', 'a9', 'a10', 'a12'], ['a0', 'a13', 'a01', 'a']],
  ['a{01..12}.txt', ['a01', 'a12'], ['a1', 'a00']],
  ['{x,{10..8}}.txt', ['x', '9', '10'], ['7']],
  ['{0..20..10}.txt', ['0', '20'], ['5']],
  ['{3..3}({a..c}).txt', ['3(b)'], ['3(d)']],
  ['{0001..9999}.txt', ['5000'], ['500']],
])('the glob %s takes %j and not %j', async (glob, taken, left) => {
  for (const stem of [...taken, ...left])
    expect((await tried(`{ name: '${glob}' }`, `${stem}.txt`)).truth, stem).toBe(taken.includes(stem));
});

test('a range of numbers has a limit', () => {
  expect(refusal("{ name: '{1..99999999}' }")).toContain('limit of 10000');
});

test.each([
  ['1,5 MB', 1_500_000],
  ['0,25 KiB', 256],
  ['1,2345 MB', 1_234_500],
])('%s is %d bytes', async (written, size) => {
  expect((await tried(`{ size: '${written}' }`, fileNamed('a', { size }))).truth).toBe(true);
});

test('a comma before three digits is refused', () => {
  expect(refusal("{ size: '> 1,500 KB' }")).toContain('thousands or decimals');
});

test.each([
  [40, 50, true],
  [2, 50, false],
  [50, 2, false],
])('read %d and written %d days ago, unused for a month is %s', async (read, written, truth) => {
  const file = fileNamed('a', { atime: NOW - read * DAY, mtime: NOW - written * DAY });
  expect((await tried('{ accessed: { older: 30d } }', file)).truth).toBe(truth);
});

test('a read counts that came after the file was first seen', async () => {
  const file = fileNamed('a', { atime: NOW - 50 * DAY, mtime: NOW - 50 * DAY });
  file.seen.path = join(scratch({ a: 'text' }), 'a');
  file.sources.stat = async (path) => statEntry(path);
  utimesSync(file.seen.path, new Date(NOW - DAY), new Date(NOW - 50 * DAY));
  expect((await tried('{ accessed: { older: 30d } }', file)).truth).toBe(false);
  expect(file.changesAt).toBe(NOW + 29 * DAY);
});

test.each([
  ["'{{ stem }}.xml'", 'sub/a.pdf', true],
  ["'{{ stem }}.xml'", 'a.pdf', false],
  ["'{{ stem }}.xml'", 'sub/a.xml', false],
  ["['{{ stem }}.png', '{{ stem }}.jpg']", 'b.nef', true],
  ["'{{ pdf.title }}.txt'", 'a.pdf', { unknown: expect.stringContaining('no pdf.title') }],
])('beside: %s for %s is %j', async (names, path, truth) => {
  const file = fileNamed(path);
  file.sources.stat = async (other) =>
    ['/inbox/sub/a.xml', '/inbox/b.JPG'].includes(other) ? file.seen.stat : undefined;
  expect((await tried(`{ beside: ${names} }`, file)).truth).toEqual(truth);
  expect(file.changesAt).toBeLessThan(Infinity);
});

test.each([
  ["'../{{ name }}'", 'without a slash'],
  ["'{{ stem }}.*'", 'wildcard'],
  ["'{{ steem }}.xml'", 'Did you mean "stem"'],
])('beside: %s is refused', (name, message) => expect(refusal(`{ beside: ${name} }`)).toContain(message));
