import { execFileSync } from 'node:child_process';
import {
  closeSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
  writeSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { nativeSystem } from '../../src/disk/system.ts';
import { configIn, inline, runOnce } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { mountFuse, mountImage, mountMemory } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch, writeTree } from '../support/tree.ts';

const many = (count: number, ext = 'txt') =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.${ext}`, `${index}`]));

test.for(['destination', 'inbox'])('a %s that hangs holds up only its own files', async (what, context) => {
  needs(context, 'root', 'bindfs');
  const rules = [{ name: 'far', when: { extension: 'far' }, then: { move: '../home/view' } }, ...MOVE_ALL];
  const inboxes = [{ path: 'in', into: 'out', settle: '0s', rules }];
  if (what === 'inbox')
    inboxes.push({ path: 'home/view', into: 'out', settle: '0s', rules: MOVE_ALL, rescan: '50ms' });
  const w = workspace({}, { '../home/disk/': '' }, { inboxes });
  const server = await mountFuse(w.path('home/view'), 'bindfs', '-f', w.path('home/disk'));
  const daemon = await w.watch();
  server.kill('SIGSTOP');
  if (what === 'destination') w.drop(many(1200, 'far'));
  await daemon.said(/the mount .*view does not answer/);
  for (const name of ['a.txt', 'b.txt']) {
    w.drop({ [name]: name });
    await eventually(() => expect(w.tree('out')[name]).toBe(name));
    if (name === 'a.txt') expect((await w.cli('reload')).code).toBe(0);
  }
  expect((await w.cli('status')).stdout).toContain(`the mount ${w.path('home/view')} does not answer`);
  expect((await daemon.stop()).code).toBe(0);
  server.kill('SIGCONT');
  await w.run();
  expect([w.tree('in'), readdirSync(w.path('home/disk')).length]).toEqual([{}, what === 'inbox' ? 0 : 1200]);
});

test('files that wait for a disk cost no commits, and go together when it is back', async (context) => {
  needs(context, 'root');
  const root = scratch({ 'in/': '' });
  const config = configIn(root, { rules: MOVE_ALL, rescan: '100ms' });
  const unmount = mountMemory(`${root}/out`);
  await runOnce(config);
  unmount();
  writeTree(`${root}/in`, many(300));
  let commits = 0;
  await inline(config, { once: false, before: (step) => step === 'commit' && commits++ }, async (engine) => {
    await engine.start();
    await eventually(() => expect(engine.items.queue(`${root}/in`).counts.blocked).toBe(300));
    commits = 0;
    await sleep(600);
    expect(commits).toBe(0);
    mountMemory(`${root}/out`);
    await eventually(() => expect(readTree(`${root}/out`)).toEqual(many(300)));
  });
});

test.for([{ move: '.' }, 'delete'])(
  'in a pool whose inode numbers follow the name, %j happens once',
  async (then, context) => {
    needs(context, 'root', 'mergerfs');
    const w = workspace({ rules: [{ then }] }, { '../home/disk/a.txt': '1' });
    await mountFuse(w.path('in'), 'mergerfs', '-f', '-o', 'use_ino,inodecalc=path-hash', w.path('home/disk'));
    expect(await w.run()).toMatchObject({ code: 0, lines: [{ status: 'done' }] });
    expect(w.tree()).toEqual(then === 'delete' ? {} : { 'out/a.txt': '1' });
  },
);

test('a step that is redone again and again ends as a failure on record', async () => {
  const root = scratch({ 'in/a.txt': '1' });
  // A writer that shows itself only when the file has been set aside.
  const leaseFindsWriter = () => !readdirSync(`${root}/in`).includes('a.txt');
  const config = configIn(root, { rules: [{ then: 'delete' }], retries: 0 });
  const { records } = await inline(
    config,
    { once: false, system: { ...nativeSystem(), leaseFindsWriter } },
    async (engine) => {
      await engine.start();
      await eventually(() => expect(engine.items.queue(`${root}/in`).counts.failed).toBe(1));
    },
  );
  expect(records[0]).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(/seemed to change each time/),
  });
  expect(readTree(`${root}/in`)).toEqual({ 'a.txt': '1' });
});

test('a folder whose name is too long fails one file, which goes on when the rule is mended', async () => {
  const rules = (folder: string) => [
    { name: 'long', when: { name: '1.txt' }, then: { move: folder } },
    ...MOVE_ALL,
  ];
  const w = workspace({ rules: rules(`new/${'x'.repeat(300)}`) }, many(3));
  expect((await w.run()).lines.filter(({ status }) => status === 'failed')).toMatchObject([
    { error: expect.stringMatching(/too long/) },
  ]);
  w.configure({ rules: rules('new') });
  expect([(await w.run()).code, w.tree()]).toEqual([
    0,
    { 'out/0.txt': '0', 'out/new/1.txt': '1', 'out/2.txt': '2' },
  ]);
});

test('a marker from an earlier delivery is stale until it is written again, but old mtimes do no harm', async () => {
  const w = workspace(
    { rules: MOVE_ALL, ready_file: '{{ name }}.done' },
    { 'a.csv.done': '', 'b.csv.done': '' },
  );
  await sleep(2100);
  w.drop({ 'a.csv': 'half', 'b.csv': 'old', 'c.csv': 'old', 'c.csv.done': '' });
  for (const [name, time] of [
    ['b.csv', 1e9],
    ['c.csv', 1e9],
    ['c.csv.done', 1e8],
  ] as const)
    utimesSync(w.path(`in/${name}`), time, time);
  await w.watch();
  await eventually(async () =>
    expect((await w.status()).inboxes[0].waiting).toEqual([
      { path: w.path('in/a.csv'), why: expect.stringMatching(/stale/) },
    ]),
  );
  w.drop({ 'a.csv': 'half and the rest', 'a.csv.done': 'again' });
  await eventually(() =>
    expect(w.tree()).toEqual({ 'out/a.csv': 'half and the rest', 'out/b.csv': 'old', 'out/c.csv': 'old' }),
  );
});

test.for([
  ['ntfs', 'rename'],
  ['ntfs', 'replace'],
  ['exfat', 'rename'],
])(
  'on %s, which ignores case, a file can be renamed to its own name in capitals, with %s',
  async ([type, on_conflict], context) => {
    needs(context, 'root', 'lowntfs-3g', 'mkntfs', 'mkfs.exfat');
    const w = workspace({
      rules: [{ name: 'it', then: { rename: { as: '{{ stem | upcase }}.{{ ext }}', on_conflict } } }],
    });
    const image = w.path('home/disk.img');
    if (type === 'exfat') mountImage(w.path('in'), image, 'exfat');
    else {
      execFileSync('sh', ['-c', 'truncate -s 8M "$1" && mkntfs -QF "$1"', 'sh', image], { stdio: 'pipe' });
      await mountFuse(w.path('in'), 'lowntfs-3g', '-o', 'ignore_case,no_detach', image);
    }
    w.drop({ 'report.txt': '1' });
    expect((await w.run()).lines).toMatchObject([
      { action: 'rename', status: 'done', to: w.path('in/REPORT.txt') },
    ]);
    // lowntfs-3g lists every name in lower case.
    expect([(await w.run()).lines, w.tree('in')]).toEqual([
      [],
      { [type === 'ntfs' ? 'report.txt' : 'REPORT.txt']: '1' },
    ]);
  },
);

test("the pieces of yt-dlp's download stay until they have been joined", async () => {
  const w = workspace(
    { rules: MOVE_ALL },
    { 'clip.f137.mp4': 'video', 'clip.f140.m4a.part': 'audio', 'other.f137.mp4': 'x' },
  );
  await w.run();
  expect(w.tree('out')).toEqual({ 'other.f137.mp4': 'x' });
  const joining = openSync(w.path('in/clip.temp.mp4'), 'w');
  renameSync(w.path('in/clip.f140.m4a.part'), w.path('in/clip.f140.m4a'));
  await w.run();
  closeSync(joining);
  expect(w.tree('out')).toEqual({ 'other.f137.mp4': 'x' });
});

test('what goes on only because patience has run out has a warning', async () => {
  const w = workspace(
    { rules: MOVE_ALL, patience: '0s' },
    { 'a.pdf': '%PDF-1.4\n1 0 obj', 'b.txt': '', 'c.txt': '1' },
  );
  expect((await w.run()).lines.map(({ status, warning }) => [status, warning])).toEqual([
    ['done', expect.stringMatching(/patience ran out.*PDF that lacks its ending/)],
    ['done', expect.stringMatching(/patience ran out.*empty/)],
    ['done', undefined],
  ]);
});

test("one inbox's rule may make the folder of another", async () => {
  const inbox = (path: string, to: string) => ({
    path,
    into: '.',
    settle: '0s',
    rules: [{ then: { move: to } }],
  });
  const w = workspace({}, { 'a.txt': '1' }, { inboxes: [inbox('next', 'out'), inbox('in', 'next')] });
  expect([await w.run(), w.tree()]).toMatchObject([{ code: 0, stderr: '' }, { 'out/a.txt': '1' }]);
});

test('a sparse file stays sparse, and so fits where its size would not', async (context) => {
  needs(context, 'root');
  const w = workspace({ rules: MOVE_ALL }, { 'disk.img': 'start' });
  mountMemory(w.path('out'), '1m');
  const fd = openSync(w.path('in/disk.img'), 'r+');
  writeSync(fd, 'middle', 3_000_001);
  closeSync(fd);
  truncateSync(w.path('in/disk.img'), 6_000_003);
  const bytes = readFileSync(w.path('in/disk.img'));
  expect((await w.run()).code).toBe(0);
  expect([
    readFileSync(w.path('out/disk.img')).equals(bytes),
    statSync(w.path('out/disk.img')).blocks < 100,
  ]).toEqual([true, true]);
});

test('on exFAT the names in a folder are made portable, undo gives them back, and the lost mode is said once', async (context) => {
  needs(context, 'root', 'mkfs.exfat');
  const files = { 'box/a?/A.txt': '1', 'box/a?/a.txt': '2', 'box/b:c': '3', 'x.txt': '4', 'y.txt': '5' };
  const w = workspace({ rules: MOVE_ALL, folders: 'whole' }, files);
  mountImage(w.path('out'), w.path('home/disk.img'), 'exfat');
  const { lines } = await w.run();
  expect(w.tree('out')).toEqual({
    'box/a_/A.txt': '1',
    'box/a_/a (1).txt': '2',
    'box/b_c': '3',
    'x.txt': '4',
    'y.txt': '5',
  });
  expect(lines.filter(({ warning = '' }) => warning.includes('the mode'))).toHaveLength(1);
  expect([(await w.cli('undo', '--last')).code, w.tree('in')]).toEqual([0, files]);
});

test('a record has a warning only if its path used a date that the file did not give', async () => {
  const rules = [
    { when: { name: 'a*' }, then: { move: "{{ date | date: '%Y' }}" } },
    { then: { move: "{% if date_source == 'modified' %}Undated{% else %}{{ date }}{% endif %}" } },
  ];
  const w = workspace({ rules }, { 'a.txt': 'x', 'a 2020-01-31.txt': 'x', 'b.txt': 'x' });
  const warned = (await w.run()).lines.filter(({ warning }) => warning);
  expect(warned).toMatchObject([
    { from: w.path('in/a.txt'), warning: expect.stringMatching(/gives no date/) },
  ]);
});
