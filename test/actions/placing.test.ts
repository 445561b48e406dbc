import { execFileSync } from 'node:child_process';
import { readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../support/intray.ts';
import { mountMemory } from '../support/mounts.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';

const doing = (then, files = { 'a.txt': 'new' }, more = {}) =>
  workspace({ rules: [{ name: 'it', then }], ...more }, files);
const sh = (script: string, cwd: string, env = {}) =>
  String(execFileSync('sh', ['-c', script], { cwd, env: { ...process.env, ...env } }));
const TRASH = 'home/.local/share/Trash';

test('each action works on the file where the last one left it', async () => {
  const w = doing([
    { copy: 'backup' },
    { rename: '{{ rule }} {{ name }}' },
    { link: { to: 'hard', hard: true } },
    { move: { to: 'x', as: '{{ stem }}!.{{ ext }}' } },
    { link: 'soft' },
    { chmod: '0444' },
  ]);
  expect((await w.run()).code).toBe(0);
  expect(w.tree()).toEqual({
    'out/backup/a.txt': 'new',
    'out/hard/it a.txt': 'new',
    'out/x/it a!.txt': 'new',
    'out/soft/it a!.txt': `-> ${w.path('out/x/it a!.txt')}`,
  });
  expect(statSync(w.path('out/hard/it a.txt'))).toMatchObject({ mode: 0o100444, nlink: 2 });
});

test.for([
  ['skip', 1, { 'in/a.txt': 'new', 'out/a.txt': 'old' }],
  ['replace', 3, { 'out/a.txt': 'new', 'out/next/a.txt': 'new' }],
  ['keep_newer', 1, { 'out/a.txt': 'new', 'out/next/a.txt': 'new' }],
  ['keep_newer', 3, { 'in/a.txt': 'new', 'out/a.txt': 'old' }],
] as const)(
  'on_conflict: %s, against a file of time %i where the newcomer has 2',
  async ([on_conflict, time, tree]) => {
    const w = doing([{ move: { to: '.', on_conflict } }, { copy: 'next' }], {
      'a.txt': 'new',
      '../out/a.txt': 'old',
    });
    utimesSync(w.path('in/a.txt'), 2e8, 2e8);
    utimesSync(w.path('out/a.txt'), time * 1e8, time * 1e8);
    const planned = (await w.run('--dry-run')).lines.map(({ action, to }) => [action, to]);
    const { code, lines } = await w.run();
    expect([code, w.tree(), lines.map(({ action, to }) => [action, to])]).toEqual([0, tree, planned]);
    expect(w.tree(`${TRASH}/files`)).toEqual('in/a.txt' in tree ? {} : { 'a.txt': 'old' });
    expect((await w.run()).lines).toEqual([]);
  },
);

test.for([
  ['gzip', 'gzip', 'gzip -dc a.txt.gz'],
  ['zstd', 'zstd', 'zstd -dc a.txt.zst'],
  ['zip', 'unzip', 'unzip -p a.txt.zip a.txt'],
  ['tar.gz', 'tar', 'tar -xOf a.txt.tar.gz a.txt'],
])(
  'what compress makes as %s, %s can read, and undo gives back',
  async ([format, program, script], context) => {
    needs(context, program);
    const w = doing({ compress: { format, to: '.', level: 3 } });
    await w.run();
    expect([sh(script, w.path('out')), w.tree('in')]).toEqual(['new', {}]);
    expect((await w.cli('verify')).code).toBe(0);
    await w.cli('undo', '--last');
    expect(w.tree()).toEqual({ 'in/a.txt': 'new' });
  },
);

test('an archive is no more readable than its source', async () => {
  const w = doing({ compress: '.' });
  sh('chmod 600 a.txt', w.path('in'));
  await w.run();
  expect(statSync(w.path('out/a.txt.gz')).mode & 0o777).toBe(0o600);
});

test('a bundle holds all that one pass matched, and its chain goes on once', async (context) => {
  needs(context, 'unzip');
  const files = Object.fromEntries(
    Array.from({ length: 1200 }, (_, index) => [`${index % 2}/${index >> 1}.log`, `${index}`]),
  );
  const w = doing([{ compress: { bundle: true, format: 'zip', to: '.', as: 'logs' } }, 'checksum'], files, {
    folders: 'descend',
  });
  expect((await w.run()).lines).toHaveLength(1201);
  expect(readdirSync(w.path('out')).sort()).toEqual(['logs.zip', 'logs.zip.sha256']);
  const unpacked = scratch();
  sh(`unzip -q logs.zip -d ${unpacked}`, w.path('out'));
  expect(readTree(unpacked)).toEqual(files);
});

test('a whole folder is copied, compressed and undone as one item', async () => {
  const files = { 'box/a.txt': '1', 'box/deep/b.txt': '2', 'box/empty/': '' };
  const w = doing([{ copy: 'backup' }, { compress: '.' }], files, { folders: 'whole' });
  expect((await w.run()).lines).toMatchObject([
    { to: w.path('out/backup/box'), size: 2 },
    { to: w.path('out/box.tar.gz') },
  ]);
  expect([w.tree('in'), w.tree('out/backup')]).toEqual([{}, files]);
  await w.cli('undo', '--last');
  expect([w.tree('in'), w.tree('out')]).toEqual([files, {}]);
});

test('sha256sum -c accepts what checksum writes, whatever the name', async () => {
  const w = doing(
    [{ move: '.' }, 'checksum'],
    { 'a b.txt': '1', 'new\nline\\': '2', '-': '3', 'box/deep/c': '4' },
    { folders: 'whole' },
  );
  await w.run();
  expect(sh('sha256sum -c ./*.sha256', w.path('out')).match(/: OK/g)).toHaveLength(4);
});

test("the desktop's tools see what is in the trash, on other devices too, and undo takes it out", async (context) => {
  needs(context, 'root', 'trash-list');
  const inboxes = ['in', 'disk/in'].map((path) => ({ path, settle: '0s', rules: [{ then: 'trash' }] }));
  const w = workspace({}, {}, { inboxes });
  mountMemory(w.path('disk'));
  w.drop({ 'ä 100%.txt': '1', '../disk/in/b.txt': '2' });
  await w.run();
  expect(w.tree('disk/.Trash-0')).toEqual({
    'files/b.txt': '2',
    'info/b.txt.trashinfo': expect.stringMatching(
      /^\[Trash Info\]\nPath=in\/b\.txt\nDeletionDate=\d{4}-\d\d-\d\dT[\d:]{8}\n$/,
    ),
  });
  expect(statSync(w.path('disk/.Trash-0')).mode & 0o777).toBe(0o700);
  const listed = () =>
    sh('trash-list', w.root, { HOME: w.path('home'), TRASH_VOLUMES: w.path('disk') })
      .split('\n')
      .map((line) => line.slice(20))
      .filter(Boolean)
      .sort();
  expect(listed()).toEqual([w.path('disk/in/b.txt'), w.path('in/ä 100%.txt')]);
  await w.cli('undo', '--last');
  expect([listed(), w.tree('in'), w.tree('disk/in')]).toEqual([[], { 'ä 100%.txt': '1' }, { 'b.txt': '2' }]);
});

test('two files of one name are both kept in the trash', async () => {
  const w = doing('trash', { 'x/a.txt': '1', 'y/a.txt': '2' }, { folders: 'descend' });
  await w.run();
  expect(Object.keys(w.tree(TRASH)).sort()).toEqual([
    'files/a (1).txt',
    'files/a.txt',
    'info/a (1).txt.trashinfo',
    'info/a.txt.trashinfo',
  ]);
});

test('extract gives several entries a folder, a single one none, and trashes the archives', async () => {
  const source = scratch({ 'a.txt': '1', 'b.txt': '2' });
  const w = doing([{ extract: '.' }, { move: 'done' }], {});
  sh(`tar -czf two.tar.gz -C ${source} a.txt b.txt && tar -cf one.tar -C ${source} a.txt`, w.path('in'));
  await w.run();
  expect(w.tree()).toEqual({ 'out/done/two/a.txt': '1', 'out/done/two/b.txt': '2', 'out/done/a.txt': '1' });
  expect(readdirSync(w.path(`${TRASH}/files`)).sort()).toEqual(['one.tar', 'two.tar.gz']);
});

test('what is extracted into the inbox is offered to the other rules', async () => {
  const rules = [
    { when: { extension: 'tar' }, then: { extract: { keep: true } } },
    { then: { move: '{{ dir }}' } },
  ];
  const w = workspace({ rules, folders: 'descend' });
  sh(`tar -cf two.tar -C ${scratch({ 'a.txt': '1', 'b.txt': '2' })} .`, w.path('in'));
  await w.run();
  expect(w.tree('out')).toEqual({ 'two/a.txt': '1', 'two/b.txt': '2' });
});

test('a locked archive fails with that cause and leaves nothing; encoding settles a legacy code page', async (context) => {
  needs(context, 'samples');
  const w = doing({ extract: { to: 'x', encoding: 'cp866' } }, {}, { failed: 'failed' });
  sh(`cp password.zip windows-cp866.zip ${w.path('in')}`, join(SAMPLES, 'archive'));
  const { code, lines } = await w.run();
  expect([code, lines.find(({ status }) => status === 'failed').error]).toEqual([
    1,
    expect.stringMatching(/locked|password|encrypted/),
  ]);
  expect(Object.keys(w.tree()).sort()).toEqual([
    'failed/password.zip',
    'out/x/Новая папка/Новый текстовый документ.txt',
  ]);
});

test('verify does not miss an archive that was filed, and then extracted and trashed', async () => {
  const w = doing([{ compress: 'packed' }, { extract: 'unpacked' }]);
  await w.run();
  expect(await w.cli('verify')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^1 file checked/) });
});
