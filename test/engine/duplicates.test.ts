import { linkSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, workspace } from '../support/intray.ts';

const RULES = [
  { name: 'again', when: { duplicate: true }, then: 'trash' },
  { name: 'file', then: { move: '.' } },
];
const actions = (lines) => lines.map(({ action, from }) => `${action} ${from.split('/').at(-1)}`);

test.for([4, 9_000_000])(
  'of five identical files of %i bytes exactly one is filed, and the dry run agrees',
  async (size) => {
    const w = workspace(
      { rules: RULES },
      Object.fromEntries([...'abcde'].map((name) => [name, 'x'.repeat(size)])),
    );
    const planned = actions((await w.run('--dry-run')).lines).sort();
    expect(actions((await w.run()).lines).sort()).toEqual(planned);
    expect(planned).toEqual(['move a', 'trash b', 'trash c', 'trash d', 'trash e']);
    expect(Object.keys(w.tree())).toEqual(['out/a']);
  },
);

test.for([
  ['deleted', (original) => rmSync(original)],
  ['edited', (original) => writeFileSync(original, 'SAME')],
  ['a symlink to the newcomer', (original, newcomer) => (rmSync(original), symlinkSync(newcomer, original))],
  ['the same file by another path', (original, newcomer) => (rmSync(original), linkSync(newcomer, original))],
] as const)('an original that is %s makes no duplicate', async ([, spoil]) => {
  const w = workspace({ rules: RULES }, { a: 'same' });
  await w.run();
  w.drop({ b: 'same' });
  spoil(w.path('out/a'), w.path('in/b'));
  expect(actions((await w.run()).lines)).toEqual(['move b']);
});

test('the record of a duplicate names its original', async () => {
  const w = workspace({ rules: RULES }, { a: 'same' });
  await w.run();
  w.drop({ b: 'same' });
  await w.run();
  const { lines } = await w.cli('log', '--json');
  expect(lines.map(({ reason }) => reason)).toEqual([undefined, `the same bytes are at ${w.path('out/a')}`]);
});

test('files that are indexed in the inbox itself are not all set aside', async () => {
  const w = workspace({ rules: [RULES[0]] }, { a: 'same', b: 'same', c: 'same' });
  await w.cli('index', 'in');
  await w.run();
  expect(Object.values(w.tree('in'))).toEqual(['same']);
});

test('a file is no duplicate of its own copy', async () => {
  const w = workspace({ rules: [RULES[0], { then: { copy: '.' } }] }, { a: 'same' });
  await w.run();
  await w.run();
  expect(w.tree()).toEqual({ 'in/a': 'same', 'out/a': 'same' });
});

test('index makes a library known, also to the running daemon, and a template can name the original', async () => {
  const rules = [{ when: { duplicate: true }, then: { run: ['cp', '{{ original }}', '../found'] } }];
  const w = workspace({ rules }, { '../library/deep/photo.jpg': 'same' });
  await w.watch();
  expect((await w.cli('index', 'library', '--json')).lines).toEqual([
    { folder: w.path('library'), files: 1, bytes: 4 },
  ]);
  w.drop({ 'copy.jpg': 'same' });
  await eventually(() => expect(w.tree().found).toBe('same'));
});

test('verify reports the missing and the changed, until index accepts them', async () => {
  const w = workspace({ rules: [{ then: [{ move: 'x' }, { move: '.' }] }] }, { a: '1', b: '2', c: '3' });
  await w.run();
  expect(await w.cli('verify')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/3 files checked, all as filed/),
  });
  rmSync(w.path('out/a'));
  writeFileSync(w.path('out/b'), 'x');
  expect(await w.cli('verify', '--json')).toMatchObject({
    code: 1,
    lines: [
      { path: w.path('out/a'), status: 'missing' },
      { path: w.path('out/b'), status: 'changed' },
    ],
  });
  await w.cli('index', 'out');
  expect((await w.cli('verify')).code).toBe(0);
});
