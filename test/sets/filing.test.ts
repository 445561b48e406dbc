import { execFileSync } from 'node:child_process';
import { appendFileSync, closeSync, openSync, renameSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { BATCH_FILES } from '../../src/commit/work.ts';
import { configIn, runOnce, undoAll } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { readTree, scratch, writeTree } from '../support/tree.ts';

const SET = { 'a.JPG': 'jpeg', 'a.NEF': 'raw', 'a.NEF.xmp': 'edits' };
const under = (folder: string, stem = 'a', set = SET) =>
  Object.fromEntries(
    Object.entries(set).map(([name, content]) => [`${folder}/${stem}${name.slice(1)}`, content]),
  );

/** Files a tree in a dry run, which must agree, and then for real. */
async function filed(inbox: object, tree: object) {
  const root = scratch({ 'in/': '', ...tree });
  const config = configIn(root, { together: true, ...inbox });
  const brief = ({ records }) => records.map(({ action, from, to }) => `${action} ${from} ${to}`).sort();
  const planned = brief(await runOnce(config, { dryRun: true }));
  const run = await runOnce(config);
  expect(brief(run)).toEqual(planned);
  const look = () =>
    Object.fromEntries(Object.entries(readTree(root)).filter(([path]) => /^(in|out)\/./.test(path)));
  const trash = () => Object.keys(readTree(`${root}/home/Trash/files`)).sort();
  return { root, config, look, trash, records: run.records };
}
const all = (then: unknown) => ({ rules: [{ name: 'it', then }] });

test('rules see the leader, all get its new stem and a record each, and undo takes back the set', async () => {
  const rules = [
    { when: { extension: 'jpg' }, then: [{ copy: 'backup' }, { move: { to: 'x', as: 'b.{{ ext }}' } }] },
  ];
  const { look, records, config } = await filed({ rules }, under('in'));
  expect([look(), records.length]).toEqual([{ ...under('out/backup'), ...under('out/x', 'b') }, 6]);
  await undoAll(config);
  expect(look()).toEqual(under('in'));
});

test('a clash of any one numbers them all alike, in the form that numbering gives', async () => {
  const tree = { ...under('in/1'), ...under('in/2'), 'out/a.NEF.xmp': 'other' };
  const { look } = await filed(
    { ...all({ move: '.' }), folders: 'descend', prune: true, numbering: '_001' },
    tree,
  );
  expect(look()).toEqual({ ...under('out', 'a_001'), ...under('out', 'a_002'), 'out/a.NEF.xmp': 'other' });
});

test('with skip they all stay, with trash they all go, and delete takes the leader alone', async () => {
  const tree = { ...under('in'), 'out/a.NEF': 'other' };
  expect((await filed(all({ move: { to: '.', on_conflict: 'skip' } }), tree)).look()).toEqual(tree);
  expect((await filed(all('trash'), tree)).trash()).toEqual(Object.keys(SET));
  const rules = [
    { when: { extension: 'jpg' }, then: 'delete' },
    { when: { extension: 'nef' }, then: { move: '.' } },
  ];
  expect((await filed({ rules }, under('in'))).look()).toEqual({
    'out/a.NEF': 'raw',
    'out/a.NEF.xmp': 'edits',
  });
});

test('a burst of large and small photos is numbered in order, and no two photos share a new stem', async () => {
  const large = 'x'.repeat(9 << 20);
  const tree = {
    'in/1.JPG': large,
    'in/2.JPG': '2',
    'in/3.HEIC': '3',
    'in/4.JPG': `${large}4`,
    'in/5.MOV': '5',
  };
  const { records } = await filed(all({ move: { to: '.', as: 'd.{{ ext }}' } }), tree);
  expect(records.map(({ from, to }) => `${basename(from)} ${basename(to)}`).sort()).toEqual([
    '1.JPG d.JPG',
    '2.JPG d (1).JPG',
    '3.HEIC d (2).HEIC',
    '4.JPG d (3).JPG',
    '5.MOV d (4).MOV',
  ]);
});

test("a page that is renamed does not replace another page's folder", async () => {
  const other = { 'out/a.html': 'other', 'out/a_files/x': 'its picture' };
  const move = { to: '.', as: 'b.html', on_conflict: 'replace' };
  const { look, records } = await filed(all({ move }), {
    ...other,
    'in/a.html': 'page',
    'in/a_files/y': 'y',
  });
  expect(look()).toEqual({ ...other, 'out/b.html': 'page', 'out/a_files (1)/y': 'y' });
  expect(records.at(-1).warning).toMatch('its name was taken');
});

test('a late sidecar follows the copy of a leader that stays', async () => {
  const { root, config, look } = await filed(all({ copy: '.' }), { 'in/a.jpg': 'jpeg' });
  writeTree(root, { 'in/a.xmp': 'edits' });
  await runOnce(config);
  expect(look()).toMatchObject({ 'in/a.xmp': 'edits', 'out/a.xmp': 'edits' });
});

test('the sidecar of a failed leader that is taken away is decided afresh', async () => {
  const rules = [{ when: { extension: 'jpg' }, then: { run: 'false' } }, { then: { move: '.' } }];
  const root = scratch({ 'in/a.jpg': 'jpeg', 'in/a.xmp': 'edits' });
  const config = configIn(root, { together: true, retries: 0, rules });
  await runOnce(config);
  renameSync(`${root}/in/a.jpg`, `${root}/a.jpg`);
  await runOnce(config);
  expect(readTree(`${root}/out`)).toEqual({ 'a.xmp': 'edits' });
});

test('a sidecar that a program of the chain edits still goes with its leader', async () => {
  const then = [{ move: 'x' }, { run: ['sh', '-c', 'printf more >> a.NEF.xmp'] }, { move: 'y' }];
  const { look } = await filed(all(then), under('in'));
  expect(look()).toMatchObject({ ...under('out/y'), 'out/y/a.NEF.xmp': 'editsmore' });
});

test('where one name of a set is taken, undo numbers them all alike', async () => {
  const { root, config, look } = await filed(all({ move: '.' }), under('in'));
  writeTree(root, { 'in/a.JPG': 'another photo' });
  await undoAll(config);
  expect(look()).toEqual({ ...under('in', 'a (1)'), 'in/a.JPG': 'another photo' });
});

test('undo of a long burst leaves all of a set whose leader has changed', async () => {
  const stems = Array.from({ length: BATCH_FILES }, (_, index) => `p${index}`);
  const tree = Object.fromEntries(
    stems.flatMap((stem) => [
      [`in/${stem}.jpg`, stem],
      [`in/${stem}.xmp`, stem],
    ]),
  );
  const { root, config, look } = await filed(all({ move: '.' }), tree);
  appendFileSync(`${root}/out/p7.jpg`, 'edited');
  await undoAll(config);
  expect(
    Object.keys(look())
      .filter((path) => path.startsWith('out/'))
      .sort(),
  ).toEqual(['out/p7.jpg', 'out/p7.xmp']);
});

test("a sidecar is no duplicate of another photo's", async () => {
  const rules = [{ when: { duplicate: true }, then: 'trash' }, { then: { move: '.' } }];
  const tree = { 'in/a.jpg': '1', 'in/b.jpg': '2', 'in/b.xmp': 'five stars' };
  const again = { 'in/c.jpg': '1', 'in/c.xmp': 'five stars', 'in/d.jpg': '1', 'in/d.xmp': 'five stars' };
  const { root, config, look, trash } = await filed({ rules }, tree);
  writeTree(root, again);
  await runOnce(config);
  expect([look()['out/c.xmp'], trash()]).toEqual(['five stars', ['d.jpg', 'd.xmp']]);
});

test('a set is numbered alike in the failed folder', async () => {
  const root = scratch({ ...under('in'), 'bad/a.JPG': 'another photo' });
  await runOnce(
    configIn(root, { together: true, retries: 0, failed: `${root}/bad`, ...all({ run: 'false' }) }),
  );
  expect(Object.keys(readTree(`${root}/bad`)).sort()).toEqual([
    'a (1).JPG',
    'a (1).NEF',
    'a (1).NEF.xmp',
    'a.JPG',
  ]);
});

test('a dry run shows what an edited rule will do afresh to a set that had failed', async () => {
  const root = scratch(under('in'));
  await runOnce(configIn(root, { together: true, ...all([{ copy: 'x' }, { run: 'false' }]) }));
  const config = configIn(root, { together: true, ...all([{ copy: 'y' }, 'trash']) });
  const { records } = await runOnce(config, { dryRun: true });
  expect(records.map(({ action }) => action).join()).toBe('copy,copy,copy,trash,trash,trash');
});

test('the daemon retries a set from the failed folder once, and as a whole', async () => {
  const then = [{ run: ['test', '-e', '../mended'] }, { move: '.' }];
  const w = workspace({ together: true, settle: '0s', retries: 0, failed: 'bad', ...all(then) }, SET);
  const daemon = await w.watch();
  await eventually(() => expect(w.tree('bad')).toEqual(SET));
  writeTree(w.path('.'), { mended: '' });
  await w.cli('retry');
  await eventually(() => expect(w.tree('out')).toEqual(SET));
  expect(daemon.records().filter(({ action }) => action === 'run')).toHaveLength(2);
});

test('where markers go by the whole name, a set waits for all of them, and none is left', async () => {
  const tree = { ...under('in'), 'in/a.JPG.done': '', 'in/a.NEF.xmp.done': '' };
  const { root, config, look } = await filed({ ...all({ move: '.' }), ready_file: '{{ name }}.done' }, tree);
  expect(look()).toEqual(tree);
  writeTree(root, { 'in/a.NEF.done': '' });
  await runOnce(config);
  expect(look()).toEqual(under('out'));
});

test('compress makes one archive of a set', async () => {
  const { root, look, config } = await filed(all({ compress: '.' }), under('in'));
  expect(Object.keys(look())).toEqual(['out/a.tar.gz']);
  expect(
    String(execFileSync('tar', ['-tf', `${root}/out/a.tar.gz`]))
      .trim()
      .split('\n'),
  ).toEqual(Object.keys(SET));
  await undoAll(config);
  expect(look()).toEqual(under('in'));
});

test.for(['ignore', 'descend', 'whole'])(
  "with folders: %s, a page's folder goes with it and keeps its name",
  async (folders) => {
    const tree = { 'in/p.html': 'page', 'in/p_files/x.png': 'image' };
    const { look } = await filed({ ...all({ move: { to: '.', as: 'new.html' } }), folders }, tree);
    expect(look()).toEqual({ 'out/new.html': 'page', 'out/p_files/x.png': 'image' });
  },
);

test('a set waits for all of its files, also for one that is still a partial download', async () => {
  const w = workspace({ together: true, rules: MOVE_ALL }, { 'a.JPG': 'jpeg', 'a.NEF.part': 'raw' });
  const fd = openSync(w.path('in/a.xmp'), 'w');
  const waits = (why: RegExp) =>
    eventually(async () =>
      expect((await w.status()).inboxes[0].waiting).toEqual([
        { path: w.path('in/a.JPG'), why: expect.stringMatching(why) },
      ]),
    );
  await w.watch();
  await waits(/a\.NEF\.part/);
  renameSync(w.path('in/a.NEF.part'), w.path('in/a.NEF'));
  await waits(/a\.xmp.*open/);
  appendFileSync(fd, 'edits');
  closeSync(fd);
  await eventually(() =>
    expect(w.tree()).toEqual({ 'out/a.JPG': 'jpeg', 'out/a.NEF': 'raw', 'out/a.xmp': 'edits' }),
  );
});

test('a late sidecar follows its leader and its copy, unless two leaders would fit', async () => {
  const rules = [
    { when: { extension: 'jpg' }, then: [{ copy: 'backup' }, { move: { to: 'x', as: 'n{{ name }}' } }] },
  ];
  const { root, config, look } = await filed({ rules }, { 'in/a.jpg': '1', 'in/b.jpg': '2' });
  writeTree(root, { 'in/b.jpg': '3' });
  await runOnce(config);
  writeTree(root, { 'in/a.jpg.xmp': 'of a', 'in/b.xmp': 'of which' });
  await runOnce(config);
  expect(
    Object.keys(look())
      .filter((path) => path.endsWith('xmp'))
      .sort(),
  ).toEqual(['in/b.xmp', 'out/backup/a.jpg.xmp', 'out/x/na.jpg.xmp']);
  await undoAll(config);
  expect(look()['in/a.jpg.xmp']).toBe('of a');
});

test.for([
  ['duplicate', [{ when: { duplicate: true }, then: 'trash' }, { then: { move: '.' } }]],
  ['deduplicate', [{ then: { move: { to: '.', on_conflict: 'deduplicate' } } }]],
] as const)('for %s, a set is a duplicate only if all of it is', async ([, rules]) => {
  const { root, config, look, trash } = await filed({ rules }, under('in'));
  writeTree(root, under('in'));
  await runOnce(config);
  expect([look(), trash()]).toEqual([under('out'), Object.keys(SET)]);
  const edited = { ...SET, 'a.NEF.xmp': 'new edits' };
  writeTree(root, under('in', 'a', edited));
  await runOnce(config);
  expect(look()).toEqual({ ...under('out'), ...under('out', 'a (1)', edited) });
});

test('a set goes to failed together, and retry files it together', async () => {
  const inbox = { together: true, retries: 0, failed: 'failed' };
  const w = workspace({ ...inbox, ...all({ move: '{{ pdf.title }}' }) }, SET);
  await w.run();
  expect(w.tree()).toEqual(under('failed'));
  w.configure({ ...inbox, rules: MOVE_ALL });
  await w.cli('retry');
  expect(w.tree()).toEqual(under('out'));
});

test('deduplicate trashes the same bytes and ends the chain, numbers others, and lets a copy skip', async () => {
  const to = (folder: string) => ({ to: folder, as: 'a.txt', on_conflict: 'deduplicate' });
  const tree = { 'in/a.txt': 'old', 'in/b.txt': 'new', 'in/c.txt': 'new', 'out/a.txt': 'old' };
  const moved = await filed(all([{ move: to('.') }, { chmod: '0444' }]), tree);
  expect([moved.look(), moved.trash()]).toEqual([
    { 'out/a.txt': 'old', 'out/a (1).txt': 'new' },
    ['a.txt', 'c.txt'],
  ]);
  expect(moved.records.filter(({ action }) => action === 'chmod')).toHaveLength(1);
  const copied = await filed(all([{ copy: to('.') }, { move: 'x' }]), {
    'in/a.txt': 'old',
    'out/a.txt': 'old',
  });
  expect(copied.look()).toEqual({ 'out/a.txt': 'old', 'out/x/a.txt': 'old' });
});

test('merge joins a folder, and later actions and undo touch only the files that came', async () => {
  const there = { 'out/box/a.txt': 'theirs', 'out/box/deep/old.txt': 'theirs too' };
  const come = { 'in/box/a.txt': '1', 'in/box/deep/b.txt': '2', 'in/box/new/c.txt': '3' };
  const then = [{ move: { to: '.', on_conflict: 'merge' } }, { copy: 'backup' }];
  const { look, config } = await filed({ ...all(then), folders: 'whole' }, { ...there, ...come });
  expect(look()).toEqual({
    ...there,
    'out/box/a (1).txt': '1',
    'out/box/deep/b.txt': '2',
    'out/box/new/c.txt': '3',
    'out/backup/box/a.txt': '1',
    'out/backup/box/deep/b.txt': '2',
    'out/backup/box/new/c.txt': '3',
  });
  await undoAll(config);
  expect(look()).toEqual({ ...there, ...come });
});

test('of identical files the plainest name is the original, and empty files are no duplicates', async () => {
  const rules = [{ when: { duplicate: true }, then: 'trash' }, { then: { move: '.' } }];
  const tree = {
    'in/Copy of Ticket.txt': 'x',
    'in/Ticket (1).txt': 'x',
    'in/Ticket.txt': 'x',
    'in/e1': '',
    'in/e2': '',
  };
  expect((await filed({ rules, patience: '0s' }, tree)).look()).toEqual({
    'out/Ticket.txt': 'x',
    'out/e1': '',
    'out/e2': '',
  });
});

test('with inbox: true, copies of a file that stays go, and one is always left', async () => {
  const rules = [{ when: { duplicate: { inbox: true } }, then: 'delete' }];
  const { root, config, look } = await filed(
    { rules },
    { 'in/a (1).txt': 'x', 'in/a (2).txt': 'x', 'in/a.txt': 'x', 'in/b.txt': 'y' },
  );
  writeTree(root, { 'in/c.txt': 'y' });
  await runOnce(config);
  expect(look()).toEqual({ 'in/a.txt': 'x', 'in/b.txt': 'y' });
});
