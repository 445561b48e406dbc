import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { slipsIn } from '../../src/config/slips.ts';
import { withRules } from '../support/rules.ts';

function slipsOf(rules: string) {
  const { inboxes, categories } = withRules(rules);
  return slipsIn(inboxes[0], categories).map(({ message }) => message);
}
const when = (conditions: string, then = 'leave') => `- when: { ${conditions} }\n  then: ${then}`;
const then = (action: string) => `- then:\n    - ${action}`;
const at = (schedule: string) => `- { schedule: '${schedule}', then: trash }`;

test.each([
  [when('modified: { older: 6m }', 'trash'), 'Write "6 months"'],
  [when('not: { arrived: { newer: 3 m } }', 'delete'), 'Write "3 months"'],
  [then("rename: '{{ stem }}{{ ext }}'"), 'Write .{{ ext }}'],
  [then("move: { to: a, as: '{{stem}}-{{ date }}{{ext | downcase}}' }"), 'Write .{{ ext }}'],
  [then("rename: '{{ name }}.{{ ext }}'"), 'Write {{ stem }}.{{ ext }}'],
  [then("rename: '{{ name }} copy.{{ ext }}'"), 'Write {{ stem }}.{{ ext }}'],
  [then(`move: "{{ date | date: '%Y/%M' }}"`), 'For the month, write %m'],
  [then(`move: "{{ date | date: '%Y' }}/{{ date | date: '%M' }}"`), 'For the month, write %m'],
  [then(`move: "{{ date | date: '%Y-%M-%d %H%M' }}"`), 'For the month, write %m'],
  [then(`move: "{{ date | date: '%F %H:%m' }}"`), 'For the minute, write %M'],
  [then('move: Photos/%Y/%m'), "Write {{ date | date: '%Y/%m' }}"],
  [then("rename: '%Y-%m-%d {{ name }}'"), "Write {{ date | date: '%Y-%m-%d' }}"],
  [when('name: Invoice'), "Write '*Invoice*'"],
  [when("any: [{ name: ['*.pdf', scan] }]"), "Write '*scan*'"],
  [when('extension: pdf, category: Images'), 'never hold together'],
  [when("name: '*.jpg', extension: [pdf, png]"), 'never hold together'],
  [when('all: [{ extension: pdf }, { extension: jpg }]'), 'under "any"'],
  [when('all: [{ category: Images }, { category: Videos }]'), 'under "any"'],
  [when("size: '> 5 MB', all: { size: '< 1 MB' }"), 'never hold together'],
  [when('keyword: tax, not: { keyword: tax }'), 'never hold together'],
  [when('modified: { older: 30d, newer: 7d }'), 'Swap'],
  [when('created: { after: 2024-01-01, before: 2023-01-01 }'), 'Swap'],
  [then("run: [cp, '{{ path }}', '${HOME}/backup']"), 'gets ${HOME} as it stands'],
  [then(`run: [sh, -c, 'echo "$1"', sh, '\${TOKEN}']`), 'gets ${TOKEN} as it stands'],
  [when("regex: '\\bÜbung'"), 'at "Ü"'],
  [when("content_regex: '\\b(café|tea)\\b'"), 'at "é"'],
  [at('0 3 13 * fri'), 'both its day and its weekday'],
  [at('0 0 3 1 * 1'), 'both its day and its weekday'],
])('%s is warned of', (rule, fix) => expect(slipsOf(rule)).toEqual([expect.stringContaining(fix)]));

test.each([
  when('modified: { older: 10m }', '{ move: done }'),
  when('modified: { older: 10 min }', 'trash'),
  when('modified: { older: 1h 30m }', 'trash'),
  when('modified: { older: 7d, newer: 30d }, created: { older: 60d }'),
  when("name: [Makefile, README, 'Invoice*', a.pdf]"),
  when("name: '*.tar.gz', extension: gz, category: Archives"),
  when("name: '*.{jpg,png}', extension: png"),
  when('extension: [pdf, jpg], category: images'),
  when('any: [{ extension: pdf }, { extension: jpg }]'),
  when('category: Images, not: { category: Images, size: 0 }'),
  when("size: '>= 1 MB', all: { size: '<= 1 MB' }"),
  when("regex: '\\bMüller\\b'"),
  then(`rename: "{{ stem }}{{ ext | prepend: '.' }}"`),
  then("rename: '{{ stem }}{% if ext != empty %}.{% endif %}{{ ext }}'"),
  then("rename: '{{ stem }}_{{ ext }}.txt'"),
  then(`move: "{{ date | date: '%Y%m%d_%H%M%S' }}/{{ now | date: '%Hh%M' }}"`),
  then("move: '100%done/50% off/My%20files'"),
  then('run: [date, +%Y]'),
  then(`run: [bash, -ec, 'cp "\${INTRAY_PATH}" "\${HOME}"']`),
  at('0 3 1 * *'),
  at('0 3 * * mon#1'),
])('%s is not', (rule) => expect(slipsOf(rule)).toEqual([]));

test('the shipped rules, and those of the manual, have no slip', () => {
  const root = join(import.meta.dirname, '../..');
  const read = (file: string) => readFileSync(join(root, file), 'utf8');
  const examples = ['rules', 'templates', 'recipes', 'migrating'].flatMap((page) =>
    Array.from(read(`docs/${page}.md`).matchAll(/```yaml\n(- .*?)```/gs), ([, yaml]) => yaml),
  );
  const shipped = readdirSync(join(root, 'rules')).map((name) => read(`rules/${name}`));
  for (const rules of [...shipped, ...examples]) expect(slipsOf(rules), rules).toEqual([]);
});
