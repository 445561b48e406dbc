import { execFileSync } from 'node:child_process';
import { hash, randomBytes } from 'node:crypto';
import {
  appendFileSync,
  chmodSync,
  closeSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { expect, test } from 'vitest';
import { libc } from '../../src/disk/libc.ts';
import { configIn, readJournal, runOnce } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { mount, mountImage, mountMemory, WITHOUT_PRIVILEGE } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch, scratchInMemory, writeTree } from '../support/tree.ts';

test.for([{ move: 'x' }, { compress: 'x' }])(
  '%j to a full disk keeps the source, waits, and succeeds once there is room',
  async (then, context) => {
    needs(context, 'root');
    const content = randomBytes(300_000).toString('hex');
    const w = workspace(
      { rules: [{ then }], failed: 'failed', retries: 0, rescan: '100ms' },
      { 'a.bin': content },
    );
    mountMemory(w.path('out'), '1m');
    writeFileSync(w.path('out/filler'), Buffer.alloc(900_000));
    expect(await w.run()).toMatchObject({
      code: 1,
      lines: [{ status: 'failed', error: expect.stringMatching(/no space/) }],
    });
    expect(Object.keys(w.tree()).sort()).toEqual(['in/a.bin', 'out/filler']);

    const daemon = await w.watch();
    await eventually(async () =>
      expect((await w.status()).inboxes[0].waiting).toMatchObject([
        { why: expect.stringMatching(/no space/) },
      ]),
    );
    rmSync(w.path('out/filler'));
    await eventually(() =>
      expect(daemon.records()).toMatchObject([{ status: 'done', sha256: hash('sha256', content) }]),
    );
    expect(Object.keys(w.tree())).toEqual([expect.stringMatching(/^out\/x\/a\.bin/)]);
  },
);

test('a disk that fills in the middle of a copy leaves nothing partial', async (context) => {
  needs(context, 'root');
  const root = scratch({ 'in/a.bin': 'x'.repeat(600_000) });
  mountMemory(`${root}/out`, '1m');
  const before = (step: string) =>
    step === 'copyNew' && writeFileSync(`${root}/out/filler`, Buffer.alloc(900_000));
  const { records } = await runOnce(configIn(root, { rules: MOVE_ALL }), { before });
  expect(records).toMatchObject([{ status: 'failed', error: expect.stringMatching(/no space/) }]);
  expect([Object.keys(readTree(`${root}/out`)), statSync(`${root}/in/a.bin`).size]).toEqual([
    ['filler'],
    600_000,
  ]);
});

test.for([
  ['during the copy', 'setTimes', {}],
  ['after the copy has its name', 'rename', { 'a.log': 'first' }],
] as const)('a source that grows %s is not removed', async ([, step, filed], context) => {
  const [root, out] = [scratch({ 'in/a.log': 'first' }), scratchInMemory(context)];
  const config = configIn(root, { into: out, rules: MOVE_ALL });
  let hasGrown = false;
  const before = (name: string) => {
    if (name === step && !hasGrown) appendFileSync(`${root}/in/a.log`, ' second');
    hasGrown ||= name === step;
  };
  await runOnce(config, { before });
  expect([readTree(`${root}/in`), readTree(out)]).toEqual([{ 'a.log': 'first second' }, filed]);
  await runOnce(config);
  expect([readTree(`${root}/in`), Object.values(readTree(out))]).toEqual([
    {},
    expect.arrayContaining(['first second']),
  ]);
});

test('a new file that takes the name in the instant before the source is removed survives', async (context) => {
  const [root, out] = [scratch({ 'in/scan.pdf': 'first', next: 'second' }), scratchInMemory(context)];
  const before = (name: string) =>
    name === 'rename' && readTree(root).next && renameSync(`${root}/next`, `${root}/in/scan.pdf`);
  await runOnce(configIn(root, { into: out, rules: MOVE_ALL }), { before });
  expect([readTree(`${root}/in`), readTree(out)]).toEqual([
    { 'scan.pdf': 'second' },
    { 'scan.pdf': 'first' },
  ]);
});

test('a file that takes the chosen name in the instant before the rename is not overwritten', async () => {
  const root = scratch({ 'in/a.txt': 'ours', 'out/': '' });
  const before = (name: string) => name === 'renameNoReplace' && writeTree(root, { 'out/a.txt': 'theirs' });
  await runOnce(configIn(root, { rules: MOVE_ALL }), { before });
  expect(readTree(`${root}/out`)).toEqual({ 'a.txt': 'theirs', 'a (1).txt': 'ours' });
});

test('a copy that differs from its source is never given its name', async (context) => {
  const [root, out] = [scratch({ 'in/a.txt': 'right' }), scratchInMemory(context)];
  const before = (name: string, path) => name === 'setTimes' && writeFileSync(path, 'wrong');
  const { records } = await runOnce(configIn(root, { into: out, rules: MOVE_ALL }), { before });
  expect(records).toMatchObject([
    { status: 'failed', error: expect.stringMatching(/differs from the source/) },
  ]);
  expect([readTree(`${root}/in`), readTree(out)]).toEqual([{ 'a.txt': 'right' }, {}]);
});

test('nothing is written where a mount has gone, and filing resumes when it returns', async (context) => {
  needs(context, 'root');
  const w = workspace({ rules: [{ then: { move: 'sub' } }], failed: 'failed', retries: 0, rescan: '100ms' });
  const unmount = mountMemory(w.path('out'));
  await w.run();
  unmount();
  w.drop({ 'a.txt': '1' });
  expect(await w.run()).toMatchObject({
    code: 1,
    lines: [{ error: expect.stringMatching(/no longer mounted.*--forget-mount/) }],
  });
  await w.watch();
  await eventually(async () => expect((await w.status()).inboxes[0].counts.waiting).toBe(1));
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/': '' });
  mountMemory(w.path('out'));
  await eventually(() => expect(w.tree()).toEqual({ 'out/sub/a.txt': '1' }));
});

test('a mount that is gone on purpose can be forgotten', async (context) => {
  needs(context, 'root');
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1' });
  const unmount = mountMemory(w.path('out'));
  await w.run();
  unmount();
  w.drop({ 'b.txt': '2' });
  await w.run();
  expect((await w.cli('retry', '--forget-mount', 'out')).code).toBe(0);
  expect(w.tree()).toEqual({ 'out/b.txt': '2' });
});

test('recovery waits for a disk that is away, rather than guess', async (context) => {
  needs(context, 'root');
  const root = scratch({ 'in/a.txt': 'only copy' });
  mountMemory(`${root}/disk`);
  const unbind = mount(`${root}/out`, '--bind', `${root}/disk`);
  const config = configIn(root, { rules: MOVE_ALL });
  const rehearsal = scratch({ 'in/a.txt': 'only copy' });
  mountMemory(`${rehearsal}/out`);
  const { steps } = await runOnce(configIn(rehearsal, { rules: MOVE_ALL }));
  await runOnce(config, { fault: { at: steps.indexOf('rename'), kind: 'crash' } });
  unbind();
  expect((await runOnce(config)).records).toEqual([]);
  expect([readTree(`${root}/in`), readTree(`${root}/out`)]).toEqual([{ 'a.txt': 'only copy' }, {}]);
  mount(`${root}/out`, '--bind', `${root}/disk`);
  await runOnce(config);
  expect([readTree(`${root}/in`), readTree(`${root}/out`)]).toEqual([{}, { 'a.txt': 'only copy' }]);
  expect(readJournal(config).records).toHaveLength(1);
});

test('between two bind mounts of one disk, a move falls back to the checked copy', async (context) => {
  needs(context, 'root');
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1', '../out/': '' });
  for (const folder of ['in', 'out']) mount(w.path(folder), '--bind', w.path(folder));
  expect(await w.run()).toMatchObject({ code: 0, lines: [{ status: 'done' }] });
  expect(w.tree()).toEqual({ 'out/a.txt': '1' });
});

test('a move across devices keeps mtime, mode, owner and extended attributes', async (context) => {
  needs(context, 'root', 'setfattr', 'mkfs.ext4');
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1' });
  mountImage(w.path('out'), w.path('home/disk.img'), 'ext4');
  execFileSync(
    'sh',
    [
      '-c',
      'chown 1234:4321 a.txt; chmod 640 a.txt; setfattr -n user.note -v kept a.txt; touch -d @1500000000.123456789 a.txt',
    ],
    { cwd: w.path('in') },
  );
  expect((await w.run()).lines[0]).not.toHaveProperty('warning');
  expect(statSync(w.path('out/a.txt'), { bigint: true })).toMatchObject({
    mtimeNs: 1500000000123456789n,
    mode: 0o100640n,
    uid: 1234n,
    gid: 4321n,
  });
  expect(
    String(execFileSync('getfattr', ['--only-values', '-n', 'user.note', 'a.txt'], { cwd: w.path('out') })),
  ).toBe('kept');
});

test('on exFAT, names that differ in case both survive, and what it refuses gets a warning', async (context) => {
  needs(context, 'root', 'setfattr', 'mkfs.exfat', 'mount.exfat-fuse');
  const w = workspace(
    { rules: [{ then: { move: '{{ stem | slice: 0 | downcase }}:' } }] },
    { 'A.txt': '1', 'a.txt': '2', 'a?b.txt': '3' },
  );
  mountImage(w.path('out'), w.path('home/disk.img'), 'exfat');
  execFileSync('setfattr', ['-n', 'user.note', '-v', 'x', w.path('in/A.txt')]);
  const { code, lines } = await w.run();
  expect([code, w.tree()]).toEqual([
    0,
    { 'out/a_/A.txt': '1', 'out/a_/a (1).txt': '2', 'out/a_/a_b.txt': '3' },
  ]);
  expect(lines[0].warning).toMatch(/did not keep.*user\.note/);
});

test('a file in the place of the destination folder gives a clear error, and the source stays', async () => {
  const w = workspace(
    { rules: [{ then: { move: 'docs/2024' } }] },
    { 'a.txt': '1', '../out/docs': 'in the way' },
  );
  expect(await w.run()).toMatchObject({
    code: 1,
    lines: [
      { status: 'failed', error: expect.stringMatching(/out\/docs is a file, but a folder is needed/) },
    ],
  });
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/docs': 'in the way' });
});

test('a source that cannot be removed is not copied again and again', async (context) => {
  const out = scratchInMemory(context);
  const w = workspace({ into: out, rules: MOVE_ALL }, { 'a.txt': '1' });
  w.options.under = WITHOUT_PRIVILEGE;
  chmodSync(w.path('in'), 0o555);
  expect(await w.run()).toMatchObject({
    code: 1,
    lines: [{ error: expect.stringMatching(/permission denied/) }],
  });
  chmodSync(w.path('in'), 0o755);
  expect(readTree(out)).toEqual({});
});

test.for([[{ move: 'x' }], [{ copy: 'x' }, { compress: 'y' }]].map((then) => ({ then })))(
  'a power cut at any step of $then loses nothing',
  async ({ then }, context) => {
    needs(context, 'root', 'mkfs.ext4');
    const root = scratch();
    const [disk, image] = [`${root}/disk`, `${root}/disk.img`];
    mountImage(disk, image, 'ext4');
    const ioctl = libc('int ioctl(int fd, unsigned long request, const void *argument)');
    const [SHUT_DOWN, WITHOUT_FLUSH] = [0x8004587d, Buffer.of(2, 0, 0, 0)];
    const attempt = async (round: number, cutAt?: number) => {
      const base = `${disk}/${round}`;
      writeTree(base, { 'in/a.txt': 'only copy' });
      utimesSync(`${base}/in/a.txt`, 1e9, 1e9);
      execFileSync('sync', ['-f', disk]);
      const config = configIn(base, { rules: [{ name: 'it', then }] });
      let step = 0;
      const before = () => {
        if (step++ !== cutAt) return;
        const fd = openSync(disk, 'r');
        expect(ioctl(fd, SHUT_DOWN, WITHOUT_FLUSH)).toBe(0);
        closeSync(fd);
      };
      const { steps } = await runOnce(
        config,
        cutAt === undefined ? {} : { before, fault: { at: cutAt, kind: 'crash' } },
      );
      // A closed journal has its files open until it is collected.
      await eventually(() => {
        globalThis.gc();
        execFileSync('umount', [disk], { stdio: 'pipe' });
      });
      execFileSync('mount', ['-o', 'loop', image, disk]);
      await runOnce(config);
      const done = readJournal(config).records.map(({ action, status }) => [action, status]);
      return { steps, result: [readTree(`${base}/in`), readTree(`${base}/out`, 'hex'), done] };
    };
    const whole = await attempt(-1);
    expect(whole.result[2]).toHaveLength(then.length);
    for (const [at, name] of whole.steps.entries())
      expect((await attempt(at, at)).result, `before ${name}`).toEqual(whole.result);
  },
);

test('a second instance is refused, and a killed one leaves no lock behind', async () => {
  const w = workspace({ rules: MOVE_ALL, settle: '1h' }, { 'a.txt': '1' });
  const daemon = await w.watch();
  for (const command of ['run', 'watch'])
    expect(await w.cli(command)).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/another instance/),
    });
  expect(w.tree()).toEqual({ 'in/a.txt': '1' });
  await daemon.stop('SIGKILL');
  w.configure({ rules: MOVE_ALL });
  expect((await w.run()).code).toBe(0);
});
