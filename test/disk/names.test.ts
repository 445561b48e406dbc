import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';

const STRAY = 'caf\udce9.txt';

test('a taken name is numbered before its extension', async () => {
  const names = ['a.pdf', 'a.tar.gz', 'README', 'v1.2.pdf'];
  const w = workspace(
    { rules: MOVE_ALL },
    Object.fromEntries(
      names.flatMap((name) => [
        [name, 'new'],
        [`../out/${name}`, 'old'],
      ]),
    ),
  );
  await w.run();
  expect(w.tree('out')).toEqual({
    ...Object.fromEntries(names.map((name) => [name, 'old'])),
    ...{ 'a (1).pdf': 'new', 'a (1).tar.gz': 'new', 'README (1)': 'new', 'v1.2 (1).pdf': 'new' },
  });
});

test('two inboxes that deliver one name together both keep their content', async () => {
  const inboxes = ['in', 'other'].map((path) => ({ path, into: 'out', settle: '0s', rules: MOVE_ALL }));
  const w = workspace({}, { 'a.pdf': '1', '../other/a.pdf': '2' }, { inboxes });
  await w.run();
  expect(Object.values(w.tree('out')).sort()).toEqual(['1', '2']);
});

test('5,000 files for one name all survive, numbered without gaps', async () => {
  const files = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`${index}.txt`, `${index}`]));
  const w = workspace({ rules: [{ then: { move: { to: '.', as: 'same.txt' } } }] }, files);
  expect((await w.run()).code).toBe(0);
  const tree = w.tree('out');
  expect(new Set(Object.values(tree)).size).toBe(5000);
  expect(tree).toHaveProperty(['same (4999).txt']);
});

test('a dry run foresees the clashes within it, and changes nothing', async () => {
  const files = { 'a/x.txt': '1', 'b/x.txt': '2', 'c/x.txt': '3', '../out/x.txt': '0' };
  const w = workspace({ rules: [{ then: [{ move: '.' }, { copy: 'backup' }] }], folders: 'descend' }, files);
  const before = w.tree();
  const planned = (await w.run('--dry-run')).lines;
  expect([w.tree(), readdirSync(w.root).includes('state')]).toEqual([before, false]);
  const done = (await w.run()).lines;
  expect(planned).toEqual(
    done.map((record) => ({ ...record, id: null, time: expect.any(String), status: 'planned' })),
  );
  expect(done).toHaveLength(6);
});

test('both Unicode forms of a name match either form of a rule, and both survive', async () => {
  const [composed, decomposed] = ['NFC', 'NFD'].map((form) => 'Müller.txt'.normalize(form));
  const when = { name: 'müller*', keyword: decomposed.slice(0, -4), regex: '^müll' };
  const w = workspace({ rules: [{ when, then: { move: '.' } }] }, { [composed]: '1', [decomposed]: '2' });
  await w.run();
  expect(w.tree()).toEqual({ [`out/${composed}`]: '1', [`out/${decomposed}`]: '2' });
});

test('a name that is not UTF-8 is filed with its bytes, shown escaped, and undone', async () => {
  const w = workspace({ rules: [{ then: [{ copy: '{{ stem }}' }, { compress: '.' }] }], rescan: '1h' });
  const daemon = await w.watch();
  w.drop({ [STRAY]: 'x' });
  await eventually(() => expect(daemon.records()).toHaveLength(2));
  expect(daemon.records()[1].to).toBe(w.path(`out/${STRAY}.gz`));
  expect(readdirSync(w.path('out'), 'latin1').sort()).toEqual(['caf\xe9', 'caf\xe9.txt.gz']);
  expect((await w.cli('log')).stdout).toContain('in/caf\\xe9.txt');
  await w.cli('undo', '--last');
  expect(w.tree()).toEqual({ [`in/${STRAY}`]: 'x' });
});

test('a name of 255 bytes that needs a suffix is cut at a character', async () => {
  const name = `${'é'.repeat(125)}x.pdf`;
  const w = workspace({ rules: MOVE_ALL }, { [name]: 'new', [`../out/${name}`]: 'old' });
  await w.run();
  expect(w.tree('out')).toEqual({ [name]: 'old', [`${'é'.repeat(123)} (1).pdf`]: 'new' });
});

test('odd names stay text in paths and on the terminal', async () => {
  const names = [
    'new\nline.txt',
    '\x1b[2Jescape.txt',
    '-rf',
    '$(touch x).txt',
    '{{ size }}.txt',
    '<script>.txt',
    '${HOME}.txt',
    '\nfirst',
  ];
  const w = workspace(
    { rules: [{ when: { name: '*' }, then: { move: { to: '{{ stem }}', as: '{{ name }}' } } }] },
    Object.fromEntries(names.map((name) => [name, name])),
  );
  const { stdout } = await w.cli('run');
  expect(w.tree()).toEqual(
    Object.fromEntries(names.map((name) => [`out/${name.replace('.txt', '')}/${name}`, name])),
  );
  const [records, summary] = stdout.split('\n\n');
  expect([records.split('\n').length, summary.split('\n').length]).toEqual([names.length, names.length + 1]);
  expect(stdout).not.toContain('\x1b');
});

test('a capture cannot climb out, add a folder, or make a name that other systems refuse', async () => {
  const rules = [
    { when: { regex: '^c (?<part>.*)\\.txt$' }, then: { move: { to: '{{ match.part }}', as: 'f' } } },
    { when: { content_regex: 'to=(.*)' }, then: { move: { to: 'text/{{ match.1 }}', as: 'f' } } },
    { then: { move: { to: 'decoded/{{ stem | url_decode }}', as: 'f' } } },
  ];
  const w = workspace(
    { rules },
    { 'c ...txt': '1', 'c a:b?.txt': '2', 'note.txt': 'to=../../etc/x', '%2e%2e%2f%2e%2e.bin': '4' },
  );
  await w.run();
  expect(w.tree()).toEqual({
    'out/_/f': '1',
    'out/a_b_/f': '2',
    'out/text/_._.._etc_x/f': 'to=../../etc/x',
    'out/decoded/.._/f': '4',
  });
});
