import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load.ts';
import { defaultState, findConfig } from '../../src/config/locate.ts';
import { fileNamed, problemsOf, tried, withRules } from '../support/rules.ts';
import { scratch } from '../support/tree.ts';

const said = (lines: string) => problemsOf(() => withRules(lines));
const when = (line: string) => `- when:\n    ${line}\n  then: leave`;
const then = (line: string) => `- then:\n    - ${line}`;
const load = (files, env = {}) => {
  const root = scratch(files);
  return loadConfig(join(root, 'intray.yaml'), { HOME: root, ...env });
};
const INCLUDING = 'inboxes:\n  - path: in\n    rules: rules.yaml\n';

test.each([
  when('name: *.pdf'),
  when('name: [*.pdf, *.doc]'),
  when('size: > 10 MB'),
  when('size: >10MB'),
  when('keyword: !foo'),
  when('regex: [0-9]+'),
  '- then: trash\n  schedule: */5 * * * *',
  then('move: {{ name }}'),
  then('move: {{ category }}/x'),
  then("move: Old/{{ modified | date: '%Y' }}"),
])('unquoted, %j is an error on its line that says to put it in quotes', (lines) => {
  expect(said(lines)[0]).toMatch(/^5:\d+ error: .*put it in quotes/);
});

test.each([
  [when('extention: pdf'), '5:11 error: unknown condition "extention". Did you mean "extension"?'],
  [when('exif.modle: x'), 'Did you mean "exif.model"?'],
  [when('size: big'), '5:17 error: "big" is not a size'],
  [when('size: "> 10"'), 'is not a size'],
  [when('keyword: Invoice #12'), '5:20 warning: YAML reads "#12" as a comment'],
  [when('keyword: tax, bank'), 'warning: this is one value with a comma'],
  [when('keyword: #12'), '5:11 error: "keyword" is empty'],
  [when('keyword: []'), 'this list is empty'],
  [when('keyword: "*"'), 'needs more than wildcards'],
  [when('keyword: “tax”'), 'curly quotes'],
  [when('# keyword: tax'), '4:9 error: "when" is empty'],
  ['- when: {}\n  then: trash', 'there is no condition here'],
  [when('category: Vidoes'), 'Did you mean "Videos"?'],
  [when('modified: 30d'), 'say how old'],
  [when('modified: { older: 30 }'), '"30" is not a duration'],
  [when('modified: { older: 6M }'), 'is not a duration'],
  [when('modified: { before: 2024-02-30 }'), 'is not a date'],
  [when('regex: "\\d+"'), 'Use single quotes'],
  [when("regex: '(a'"), 'is not a regular expression'],
  [when("regex: 'a(?=b)'"), 'look-ahead'],
  [when('any: [{ extension: pdf }, { sise: 0 }]'), 'Did you mean "size"?'],
  ['- when:\n\tkeyword: a\n  then: leave', 'tabs'],
  ['- when:\n\u00a0\u00a0\u00a0\u00a0keyword: a\n  then: leave', 'non-breaking'],
  ['- when: { name: a, name: b }\n  then: leave', 'given twice'],
  ['- when: { name: a }', '"then" is missing'],
  ['- thne: trash', 'Did you mean "then"?'],
  [then('mvoe: x'), 'Did you mean "move"?'],
  [then('move'), '"move" needs a value'],
  [then('move:'), '"move" is empty'],
  [then('move: { to: x, on_conflict: overwrite }'), 'unknown on_conflict "overwrite"'],
  [then('move: { as: x }'), '"to" is missing'],
  ['- then:\n  - move: x\n    as: y', '"as" is an option'],
  ['- then: { copy: a, move: b }', 'several actions in one item'],
  [then('move: "{{ nmae }}"'), 'unknown variable "nmae". Did you mean "name"?'],
  [then('move: "{{ exif.modle }}"'), 'Did you mean "exif.model"?'],
  [then('move: "{{ keyword }}"'), 'is set by a "keyword" or "content" condition'],
  [then('move: "{{ name | shout }}"'), 'undefined filter: shout'],
  [then('move: "{{ created.year }}"'), "Write {{ created | date: '%Y' }}"],
  [then('move: "{{ month }}"'), "Write {{ date | date: '%m' }}"],
  ['- when: { extension: pdf, docx }\n  then: leave', 'put them in brackets: [a, docx]'],
  ['- when:\n  extension: pdf\n  then: leave', 'indent'],
  [then('move: "x/{name}"'), 'two braces'],
  [then('move: "${NOWHERE}/x"'), 'NOWHERE is not set'],
  [then('rename: "a/{{ name }}"'), 'cannot hold a slash'],
  [then('compress: { format: gzip, level: 12 }'), 'from 1 to 9'],
  [then('compress: { format: gzip, bundle: true }'), 'holds one file'],
  [then('chmod: "4755"'), 'is not a mode'],
  [then('run: convert {{ path }} out.png'), 'Write a list'],
  [then('run: ["{{ name }}", x]'), 'named outright'],
  [then('run: [sh, -c, "echo {{ name }}"]'), 'run as code'],
  [then('webhook: ftp://x'), 'not a URL'],
  [then('trash: false'), 'takes no options'],
  ['- then: [trash, { move: x }]', 'nothing can follow "trash"'],
  ['- { name: a, then: trash }\n- { name: a, then: trash }', 'already at'],
])('%j says: %s', (lines, message) => {
  expect(said(lines)[0]).toContain(message);
});

test('every problem is listed at once', () => {
  const text =
    'stat: x\ninboxes:\n  - path: in\n    settle: 2\n    rules:\n      - when: { size: big }\n        then: mvoe\n      - gone.yaml\n';
  expect(problemsOf(() => load({ 'intray.yaml': text })).map((line) => line.split(' ')[0])).toEqual([
    '1:1',
    '4:13',
    '6:23',
    '7:15',
    '8:9',
  ]);
});

test('scalars are read as typed, and a comma list as meant', async () => {
  expect((await tried('\n    extension: pdf, docx', 'a.docx')).truth).toBe(true);
  expect((await tried('{ keyword: { 1.10: [001] } }', 'part 001')).sets).toEqual({ keyword: '1.10' });
});

describe('a rule file', () => {
  const TEXT = '- name: Büro\n  when:\n    keyword: Gebühr\n  then:\n    - move: Büro\n';
  const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');
  const rulesOf = (content) =>
    load({ 'intray.yaml': INCLUDING, 'rules.yaml': content }, { LANG: 'C' }).inboxes[0].rules.map(
      ({ definition }) => definition,
    );

  test.each([
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['UTF-16 without a mark', utf16.subarray(2)],
    ['a "rules" key around it', `rules:\n${TEXT}`],
  ])('with %s reads the same', (_, content) => expect(rulesOf(content)).toEqual(rulesOf(TEXT)));

  test('that was pasted with its Markdown fence is refused, with the cause', () => {
    expect(() => rulesOf('```yaml\n' + TEXT + '```\n')).toThrow(/Markdown/);
  });

  test('in Latin-1 is refused, with the place', () => {
    expect(problemsOf(() => rulesOf(Buffer.from(TEXT, 'latin1')))).toEqual([
      expect.stringMatching(/^1:10 error: .*Latin-1/),
    ]);
  });

  const laughs = [...'bcdefghi'].map(
    (name, index) => `- &${name} [${Array(9).fill(`*${'abcdefgh'[index]}`).join(', ')}]`,
  );
  test.each([
    ['size', '#'.repeat(1_000_001), /limit of 1 MB/],
    ['nesting', '['.repeat(100_000), /nested deeper/],
    [
      'nesting by indentation',
      Array.from({ length: 900 }, (_, depth) => `${' '.repeat(depth)}not:`).join('\n'),
      /nested deeper/,
    ],
    ['aliases', ['- &a [x]', ...laughs].join('\n'), /aliases expanded/],
    ['an alias that holds itself', '- &a [*a]', /holds itself/],
    ['includes', '- rules.yaml', /cycle/],
  ])('past the limit on %s is refused', (_, content, message) =>
    expect(() => rulesOf(content)).toThrow(message),
  );
});

test('includes take globs, in order, and each path starts at its own file', () => {
  const { inboxes, file } = load(
    {
      'intray.yaml':
        'inboxes:\n  - path: ~/in\n    into: ${DISK}/out\n    rules: [rules/*.yaml, { name: last, then: leave }]\n',
      'rules/2.yaml': '- more/3.yaml',
      'rules/1.yaml': '- { name: one, then: { run: [./tool] } }',
      'rules/more/3.yaml': '- { name: three, then: leave }',
    },
    { DISK: '/mnt' },
  );
  expect(inboxes[0]).toMatchObject({
    name: 'in',
    path: join(file, '../in'),
    into: '/mnt/out',
    settle: 2000,
    patience: 600_000,
  });
  expect(inboxes[0].rules.map(({ name }) => name)).toEqual(['one', 'three', 'last']);
  expect(inboxes[0].rules[0].steps[0].program).toBe(join(file, '../rules/tool'));
});

test('anchors and merge keys share settings', () => {
  const { inboxes } = load({
    'intray.yaml':
      'inboxes:\n  - &a { path: a/in, settle: 5s, rules: [{ then: leave }] }\n  - { <<: *a, path: b/in }\n',
  });
  expect(inboxes).toMatchObject([
    { name: 'a/in', settle: 5000 },
    { name: 'b/in', settle: 5000 },
  ]);
});

test('categories are added, or replace a built-in one by name', () => {
  const config = load({
    'intray.yaml':
      'categories: { slides: [key], Scans: [.PDF] }\ninboxes: { path: in, rules: { then: leave } }',
  });
  expect(['a.key', 'a.pptx', 'a.pdf'].map((name) => fileNamed(name, {}, config).category)).toEqual([
    'slides',
    'Other',
    'Scans',
  ]);
});

test('with folders: whole, a rule that would file its own folders is refused', () => {
  const text = 'inboxes: { path: in, folders: whole, rules: { then: { move: "{{ category }}" } } }';
  expect(() => load({ 'intray.yaml': text })).toThrow(/Set "into"/);
});

test('the configuration and the state are looked for in the stated order', () => {
  const root = scratch({ 'intray/intray.yaml': '' });
  const env = { HOME: '/nowhere', XDG_CONFIG_HOME: root };
  expect([
    findConfig('/a', { ...env, INTRAY_CONFIG: '/b' }),
    findConfig(undefined, { ...env, INTRAY_CONFIG: '/b' }),
    findConfig(undefined, env),
  ]).toEqual(['/a', '/b', `${root}/intray/intray.yaml`]);
  expect(
    [{ STATE_DIRECTORY: '/s:/t', XDG_STATE_HOME: '/x' }, { XDG_STATE_HOME: '/x' }, {}].map((more) =>
      defaultState({ ...env, ...more }),
    ),
  ).toEqual(['/s', '/x/intray', '/nowhere/.local/state/intray']);
});
