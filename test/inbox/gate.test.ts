import { hash } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  ftruncateSync,
  openSync,
  renameSync,
  rmSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { portableSystem } from '../../src/disk/system.ts';
import { configIn, runOnce } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';

const PDF = '%PDF-1.4\n1 0 obj\n<<>>\nendobj\ntrailer\n<<>>\n%%EOF\n';

/** Waits until the daemon says that it holds this file for this reason. */
const held = (w: ReturnType<typeof workspace>, name: string, why: RegExp) =>
  eventually(async () => {
    const { waiting } = (await w.status()).inboxes[0];
    expect(waiting).toContainEqual({ path: w.path(`in/${name}`), why: expect.stringMatching(why) });
  });

test.for(['a.zip.part', 'a.Xy12AbCd.zip.part'])(
  'an empty a.zip beside %s is moved once, whole',
  async (partial) => {
    const w = workspace({ rules: MOVE_ALL, patience: '0s' }, { [partial]: 'the first', 'a.zip': '' });
    const daemon = await w.watch();
    await held(w, 'a.zip', /unfinished download/);
    appendFileSync(w.path(`in/${partial}`), ' and the rest');
    renameSync(w.path(`in/${partial}`), w.path('in/a.zip'));
    await eventually(() => expect(daemon.records()).toMatchObject([{ action: 'move', size: 22 }]));
    expect(w.tree()).toEqual({ 'out/a.zip': 'the first and the rest' });
  },
);

test("a file is held until aria2's control file goes", async () => {
  const w = workspace({ rules: MOVE_ALL }, { 'a.iso.aria2': 'pieces', 'a.iso': 'data' });
  await w.watch();
  await held(w, 'a.iso', /a\.iso\.aria2/);
  rmSync(w.path('in/a.iso.aria2'));
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.iso': 'data' }));
});

const TEMPORARY = [
  'x.crdownload',
  'a.pdf.download/a.pdf',
  '.a.pdf.2hG7f6',
  '.syncthing.a.pdf.tmp',
  'a.pdf.partial',
  'a.pdf.filepart',
  'a.pd~',
  '~$a.docx',
];
const SYSTEM = [
  '.stversions/a.txt',
  '.stfolder/marker',
  '@eaDir/a.jpg',
  '._a.pdf',
  '.DS_Store',
  'Thumbs.db',
  'desktop.ini',
];

test.for(['descend', 'whole'])(
  'with folders: %s, temporary and system names are left, and their lookalikes filed',
  async (folders) => {
    const kept = Object.fromEntries([...TEMPORARY, ...SYSTEM].map((name) => [name, name]));
    const w = workspace(
      { rules: MOVE_ALL, folders },
      { ...kept, 'my.sublease.tmp.pdf': '1', 'part.pdf': '2' },
    );
    expect((await w.run()).code).toBe(0);
    expect(w.tree('in')).toEqual(kept);
    expect(w.tree('out')).toEqual({ 'my.sublease.tmp.pdf': '1', 'part.pdf': '2' });
  },
);

test('a download is filed once it has its real name, as a new file', async () => {
  const w = workspace({ rules: MOVE_ALL }, Object.fromEntries(TEMPORARY.map((name) => [name, name])));
  const daemon = await w.watch();
  TEMPORARY.forEach((name, index) => renameSync(w.path(`in/${name}`), w.path(`in/${index}.txt`)));
  await eventually(() =>
    expect(daemon.records().map(({ event }) => event)).toEqual(TEMPORARY.map(() => 'created')),
  );
  expect(w.tree('out')).toEqual(Object.fromEntries(TEMPORARY.map((name, index) => [`${index}.txt`, name])));
});

test("a scanner's empty file is held past settle, and filed once it is written", async () => {
  const w = workspace({ rules: MOVE_ALL, settle: '100ms' });
  const daemon = await w.watch();
  w.drop({ 'scan.pdf': '' });
  await held(w, 'scan.pdf', /empty/);
  appendFileSync(w.path('in/scan.pdf'), PDF);
  await eventually(() => expect(daemon.records()).toHaveLength(1));
  expect(w.tree()).toEqual({ 'out/scan.pdf': PDF });
});

test('an empty or truncated file goes on once patience has run out', async () => {
  const w = workspace({ rules: MOVE_ALL, patience: '1s' });
  await w.watch();
  w.drop({ 'empty.txt': '', 'half.pdf': PDF.slice(0, 20) });
  await eventually(() => expect(w.tree()).toEqual({ 'out/empty.txt': '', 'out/half.pdf': PDF.slice(0, 20) }));
});

test.for([
  ['left open', /open for writing/],
  ['closed', /PDF that lacks its ending/],
] as const)('half a PDF, %s, is held and then filed whole', async ([how, why]) => {
  const w = workspace({ rules: MOVE_ALL, settle: '50ms' });
  const daemon = await w.watch();
  const fd = openSync(w.path('in/a.pdf'), 'a');
  writeSync(fd, PDF.slice(0, 20));
  if (how === 'closed') closeSync(fd);
  await held(w, 'a.pdf', why);
  appendFileSync(w.path('in/a.pdf'), PDF.slice(20));
  if (how === 'left open') closeSync(fd);
  await eventually(() => expect(daemon.records()).toMatchObject([{ sha256: hash('sha256', PDF) }]));
  expect(w.tree()).toEqual({ 'out/a.pdf': PDF });
});

test('half a zip is left, even when it stops just after a zip inside it', async (context) => {
  needs(context, 'zip');
  const source = scratch({ 'a.txt': 'text' });
  execFileSync('sh', ['-c', 'zip -q inner.zip a.txt && zip -q0 outer.zip inner.zip a.txt'], { cwd: source });
  const whole = Buffer.from(readTree(source, 'latin1')['outer.zip'], 'latin1');
  const w = workspace(
    { rules: MOVE_ALL },
    { 'whole.zip': whole, 'half.zip': whole.subarray(0, whole.indexOf('PK\x05\x06') + 40) },
  );
  expect((await w.cli('run')).stdout).toMatch(/left +in\/half\.zip +it is a zip that lacks its ending/);
  expect(Object.keys(w.tree())).toEqual(expect.arrayContaining(['in/half.zip', 'out/whole.zip']));
});

test('a file whose size is reserved first is held, and recorded with its final hash', async () => {
  const w = workspace({ rules: MOVE_ALL, settle: '50ms' });
  const fd = openSync(w.path('in/big.bin'), 'w');
  ftruncateSync(fd, 8);
  writeSync(fd, 'abcd', 0);
  // The daemon starts in the middle of the write.
  const daemon = await w.watch();
  await held(w, 'big.bin', /open for writing/);
  writeSync(fd, 'efgh', 4);
  closeSync(fd);
  await eventually(() => expect(daemon.records()).toMatchObject([{ sha256: hash('sha256', 'abcdefgh') }]));
});

test('a run reports what is still being written, and leaves it', async () => {
  const w = workspace({ rules: MOVE_ALL, settle: '1500ms' }, { 'done.txt': 'done', 'growing.txt': 'x' });
  const writer = setInterval(() => appendFileSync(w.path('in/growing.txt'), 'x'), 10);
  const { code, stdout } = await w.cli('run');
  clearInterval(writer);
  expect(code).toBe(0);
  expect(stdout).toMatch(/left +in\/growing\.txt +(it is still being written|a program has it open)/);
  expect(Object.keys(w.tree()).sort()).toEqual(['in/growing.txt', 'out/done.txt']);
});

test('without leases, an open writer is found in /proc', async () => {
  const root = scratch({ 'in/open.txt': 'a', 'in/closed.txt': 'b' });
  const fd = openSync(`${root}/in/open.txt`, 'a');
  await runOnce(configIn(root, { rules: MOVE_ALL }), { system: portableSystem });
  closeSync(fd);
  expect([readTree(`${root}/in`), readTree(`${root}/out`)]).toEqual([
    { 'open.txt': 'a' },
    { 'closed.txt': 'b' },
  ]);
});

test('every delivery of scan.pdf is kept', async () => {
  const w = workspace({ rules: MOVE_ALL });
  await w.watch();
  for (let version = 0; version < 20; version++) {
    writeFileSync(w.path('scan'), `version ${version}`);
    renameSync(w.path('scan'), w.path('in/scan.pdf'));
    await eventually(() => expect(w.tree('in')).toEqual({}));
  }
  expect(new Set(Object.values(w.tree('out'))).size).toBe(20);
});

test('an mtime in the future or the past settles as usual, and the file has arrived now', async () => {
  const w = workspace({
    settle: '300ms',
    rules: [{ when: { arrived: { newer: '1m' } }, then: { move: "{{ arrived | date: '%Y' }}" } }],
  });
  const daemon = await w.watch();
  const droppedAt = Date.now();
  for (const year of [2015, 2099]) {
    w.drop({ [`${year}.txt`]: 'x' });
    utimesSync(w.path(`in/${year}.txt`), new Date(year, 0), new Date(year, 0));
  }
  await eventually(() => expect(daemon.records()).toHaveLength(2));
  const year = new Date().getFullYear();
  expect(w.tree()).toEqual({ [`out/${year}/2015.txt`]: 'x', [`out/${year}/2099.txt`]: 'x' });
  // The kernel's clock for file times may lag by a tick.
  for (const { time } of daemon.records()) expect(Date.parse(time)).toBeGreaterThan(droppedAt + 280);
});

test('a file waits for its marker, which is then removed and never filed', async () => {
  const w = workspace(
    { rules: MOVE_ALL, ready_file: '{{ name }}.done' },
    { 'a.csv': 'rows', 'early.csv.done': 'x' },
  );
  await w.watch();
  await held(w, 'a.csv', /waiting for a\.csv\.done/);
  w.drop({ 'a.csv.done': '' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.csv': 'rows', 'in/early.csv.done': 'x' }));
});

test('a marker that several files share goes with the last of them', async () => {
  const w = workspace(
    { rules: MOVE_ALL, ready_file: '{{ stem }}.ok' },
    { 'a.csv': '1', 'a.xml': '2', 'a.ok': '', 'b.csv': '3' },
  );
  const fd = openSync(w.path('in/a.xml'), 'a');
  await w.run();
  expect(w.tree()).toEqual({ 'out/a.csv': '1', 'in/a.xml': '2', 'in/a.ok': '', 'in/b.csv': '3' });
  closeSync(fd);
  await w.run();
  expect(w.tree()).toEqual({ 'out/a.csv': '1', 'out/a.xml': '2', 'in/b.csv': '3' });
});

test('ignore takes names and paths', async () => {
  const files = { 'a.ISO': '1', 'keep/b.txt': '2', 'sub/c.iso': '3', 'sub/d.txt': '4' };
  const w = workspace({ rules: MOVE_ALL, folders: 'descend', ignore: ['*.iso', 'keep/'] }, files);
  await w.run();
  expect(w.tree('out')).toEqual({ 'd.txt': '4' });
});

test('a whole folder is held while anything in it is unfinished', async () => {
  const w = workspace(
    { rules: MOVE_ALL, folders: 'whole' },
    { 'album/1.flac': '1', 'album/cd2/2.flac.part': '2', 'album/empty': '' },
  );
  await w.watch();
  await held(w, 'album', /cd2\/2\.flac\.part/);
  renameSync(w.path('in/album/cd2/2.flac.part'), w.path('in/album/cd2/2.flac'));
  await eventually(() =>
    expect(w.tree()).toEqual({ 'out/album/1.flac': '1', 'out/album/cd2/2.flac': '2', 'out/album/empty': '' }),
  );
});
