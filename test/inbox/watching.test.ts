import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { expect, test, vi } from 'vitest';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { WITHOUT_PRIVILEGE } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';

const COPY_ALL = [{ name: 'all', then: { copy: '.' } }];
const many = (count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`${index}.txt`, `${index}`]));
const unmatched = (w, count: number) =>
  eventually(async () => expect((await w.status()).inboxes[0].counts.unmatched).toBe(count));

test('created, changed and renamed are told apart, also across a restart', async () => {
  const on = (event: string) => ({ name: event, when: { event }, then: { copy: event } });
  const w = workspace({ rules: ['created', 'changed', 'renamed'].map(on), settle: '50ms' });
  const daemon = await w.watch();
  const seen = (count: number) => eventually(() => expect(daemon.records()).toHaveLength(count));
  w.drop({ 'a.txt': '1' });
  await seen(1);
  appendFileSync(w.path('in/a.txt'), '2');
  await seen(2);
  renameSync(w.path('in/a.txt'), w.path('in/b.txt'));
  await seen(3);
  await daemon.stop();
  appendFileSync(w.path('in/b.txt'), '3');
  await w.run();
  renameSync(w.path('in/b.txt'), w.path('in/c.txt'));
  await w.run();
  expect(w.tree('out')).toEqual({
    'created/a.txt': '1',
    'changed/a.txt': '12',
    'renamed/b.txt': '12',
    'changed/b.txt': '123',
    'renamed/c.txt': '123',
  });
});

test('a rule fires once for one version, across renames, chmod and restarts', async () => {
  const w = workspace({ rules: COPY_ALL }, { 'a.txt': 'one' });
  await w.run();
  renameSync(w.path('in/a.txt'), w.path('in/b.txt'));
  chmodSync(w.path('in/b.txt'), 0o600);
  expect((await w.run()).lines).toEqual([]);
  expect((await w.run()).lines).toEqual([]);
  expect(w.tree('out')).toEqual({ 'a.txt': 'one' });
});

test('new bytes under the same size and mtime are a new version', async () => {
  const w = workspace({ rules: COPY_ALL });
  for (const content of ['one', 'two']) {
    writeFileSync(w.path('in/a.txt'), content);
    utimesSync(w.path('in/a.txt'), 1e9, 1e9);
    await w.run();
  }
  expect(w.tree('out')).toEqual({ 'a.txt': 'one', 'a (1).txt': 'two' });
});

test('a filed file that is put back by hand is filed again', async () => {
  const w = workspace({ rules: [{ then: [{ copy: 'backup' }, { move: '.' }] }] }, { 'a.txt': 'one' });
  await w.run();
  renameSync(w.path('out/a.txt'), w.path('in/a.txt'));
  await w.run();
  expect(w.tree()).toEqual({ 'out/a.txt': 'one', 'out/backup/a.txt': 'one', 'out/backup/a (1).txt': 'one' });
});

test.for(['deleted', 'renamed away'])('an inbox that is %s and made again goes on working', async (how) => {
  const w = workspace({ rules: MOVE_ALL, rescan: '1h' });
  const daemon = await w.watch();
  if (how === 'deleted') rmSync(w.path('in'), { recursive: true });
  else renameSync(w.path('in'), w.path('home/old'));
  expect(await daemon.said(/is missing/)).toMatchObject({ level: 40 });
  w.drop({ 'a.txt': '1' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
  w.drop({ 'b.txt': '2' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1', 'out/b.txt': '2' }));
});

test('an inbox that is replaced in an instant goes on working', async () => {
  const w = workspace({ rules: MOVE_ALL, rescan: '1h' });
  const daemon = await w.watch();
  rmSync(w.path('in'), { recursive: true });
  mkdirSync(w.path('in'));
  await daemon.said(/is missing|was replaced/);
  w.drop({ 'a.txt': '1' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
});

test('an inbox that vanishes and returns with the same files repeats nothing', async () => {
  const w = workspace({ rules: COPY_ALL }, { 'a.txt': '1' });
  const daemon = await w.watch();
  await eventually(() => expect(daemon.records()).toHaveLength(1));
  renameSync(w.path('in'), w.path('home/away'));
  await daemon.said(/is missing/);
  // As a mount point does, it comes back empty first; and the files then have other inodes.
  w.drop({ 'b.txt': '2' });
  await eventually(() => expect(daemon.records()).toHaveLength(2));
  execFileSync('cp', ['-p', w.path('home/away/a.txt'), w.path('in')]);
  w.drop({ 'c.txt': '3' });
  await eventually(() => expect(daemon.records()).toHaveLength(3));
  await daemon.stop();
  await w.run();
  expect(w.tree('out')).toEqual({ 'a.txt': '1', 'b.txt': '2', 'c.txt': '3' });
});

test('without events, scans file everything', async () => {
  const w = workspace({ rules: MOVE_ALL, watch: 'poll', rescan: '100ms', folders: 'descend' });
  await w.watch();
  w.drop({ 'a.txt': '1', 'deep/er/b.txt': '2' });
  await eventually(() => expect(w.tree('out')).toEqual({ 'a.txt': '1', 'b.txt': '2' }));
  expect((await w.status()).inboxes[0].watch).toBe('poll');
});

test('files in new and moved-in folders are found by events alone', async () => {
  const w = workspace({ rules: [{ then: { move: '{{ dir }}' } }], folders: 'descend', rescan: '1h' });
  await w.watch();
  w.drop({ 'new/deep/a.txt': '1', '../home/ready/deep/b.txt': '2' });
  renameSync(w.path('home/ready'), w.path('in/ready'));
  await eventually(() => expect(w.tree('out')).toEqual({ 'new/deep/a.txt': '1', 'ready/deep/b.txt': '2' }));
  w.drop({ 'ready/deep/c.txt': '3' });
  await eventually(() => expect(w.tree('out')['ready/deep/c.txt']).toBe('3'));
});

test('when the event queue overflows, everything is filed all the same', async () => {
  const w = workspace({ rules: MOVE_ALL, rescan: '1h' });
  const daemon = await w.watch();
  // Each file raises two events.
  const count = Math.min(Number(readFileSync('/proc/sys/fs/inotify/max_queued_events')) / 2 + 500, 20_000);
  daemon.child.kill('SIGSTOP');
  w.drop(many(count));
  daemon.child.kill('SIGCONT');
  await eventually(() => expect(readdirSync(w.path('in'))).toHaveLength(0));
  expect(readdirSync(w.path('out'))).toHaveLength(count);
});

test('at the watch limit it lives on by scanning, and names the limit', async (context) => {
  needs(context, 'root', 'unshare');
  const w = workspace({ rules: MOVE_ALL, rescan: '1h' });
  // The limit is lowered in a user namespace of its own, so the machine's is untouched.
  w.options.under = [
    'unshare',
    '-Ur',
    'sh',
    '-c',
    'echo 0 > /proc/sys/user/max_inotify_watches && exec "$@"',
    'sh',
  ];
  const daemon = await w.watch();
  expect((await daemon.said(/max_user_watches/)).msg).not.toMatch(/no space|disk/i);
  w.drop({ 'a.txt': '1' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
});

test('one unreadable file among ten stops no other, and is filed once it can be read', async () => {
  const w = workspace({ rules: MOVE_ALL, retry_delay: '50ms', retries: 20 }, many(10));
  w.options.under = WITHOUT_PRIVILEGE;
  chmodSync(w.path('in/3.txt'), 0);
  const { code, lines } = await w.run();
  expect(code).toBe(1);
  expect(lines.filter(({ status }) => status === 'done')).toHaveLength(9);
  expect(lines.filter(({ status }) => status === 'failed')).toMatchObject([
    { from: w.path('in/3.txt'), error: expect.stringMatching(/permission denied.*3\.txt/) },
  ]);

  const daemon = await w.watch();
  await eventually(() => expect(daemon.records().length).toBeGreaterThan(1));
  chmodSync(w.path('in/3.txt'), 0o644);
  await eventually(() => expect(w.tree('out')).toEqual(many(10)));
});

test('events and scans that meet on one file give one action', async () => {
  const w = workspace({ rules: MOVE_ALL, rescan: '10ms' });
  const daemon = await w.watch();
  w.drop(many(300));
  await eventually(() => expect(w.tree('out')).toEqual(many(300)));
  await daemon.stop();
  expect(daemon.records().map(({ status }) => status)).toEqual(Array(300).fill('done'));
});

test.for([
  [
    'a destination inside the inbox',
    { into: 'in', folders: 'descend' },
    { move: 'sorted/{{ dir }}' },
    { 'sorted/a.txt': '1' },
  ],
  ['a rename in place', {}, { rename: 'x{{ name }}' }, { 'xa.txt': '1' }],
  ['a copy in place', { into: 'in' }, { copy: '.' }, { 'a.txt': '1', 'a (1).txt': '1' }],
  ['compressing in place', {}, { compress: { format: 'gzip' } }, { 'a.txt.gz': expect.any(String) }],
] as const)('%s is quiet after one action, also after a restart', async ([, settings, then, result]) => {
  const rules = [
    { when: { name: 'sentinel*' }, then: 'delete' },
    { name: 'it', then },
  ];
  const w = workspace({ ...settings, rules, rescan: '20ms' }, { 'a.txt': '1' }, { state: 'in/state' });
  for (const round of [1, 2]) {
    const daemon = await w.watch();
    for (const sentinel of ['sentinel 1', 'sentinel 2']) {
      w.drop({ [sentinel]: 'x' });
      await eventually(() => expect(existsSync(w.path(`in/${sentinel}`))).toBe(false));
    }
    await daemon.stop();
    expect(await w.log('--rule', 'it'), `round ${round}`).toHaveLength(1);
  }
  expect(
    Object.fromEntries(Object.entries(w.tree('in')).filter(([name]) => !name.startsWith('state/'))),
  ).toEqual(result);
});

test('one inbox may feed another, but a loop of them is refused', async () => {
  const inbox = (path: string, to: string) => ({
    path,
    into: '.',
    settle: '0s',
    rules: [{ then: { move: to } }],
  });
  const w = workspace(
    {},
    { 'a.txt': '1', '../next/': '' },
    { inboxes: [inbox('in', 'next'), inbox('next', 'in')] },
  );
  expect(await w.run()).toMatchObject({ code: 2, stderr: expect.stringMatching(/loop.*in -> next -> in/) });
  w.configure({}, { inboxes: [inbox('in', 'next'), inbox('next', 'out')] });
  await w.run();
  expect(w.tree()).toEqual({ 'next/': '', 'out/a.txt': '1' });
});

test('a loop that only templates make comes to rest', async () => {
  const inbox = (path: string, to: string) => ({
    path,
    into: '.',
    settle: '0s',
    rules: [{ then: { move: `{{ '${to}' }}` } }],
  });
  const w = workspace(
    {},
    { 'a.txt': '1', '../next/': '' },
    { inboxes: [inbox('in', 'next'), inbox('next', 'in')] },
  );
  expect((await w.run()).lines).toHaveLength(2);
  expect((await w.run()).lines).toEqual([]);
});

test('small files do not wait for a 3 GiB one, and memory stays flat', async () => {
  const w = workspace({ rules: MOVE_ALL }, { 'a huge.bin': 'x' });
  truncateSync(w.path('in/a huge.bin'), 3 * 1024 ** 3);
  const daemon = await w.watch();
  w.drop(many(20));
  await vi.waitFor(() => expect(daemon.records()).toHaveLength(21), { timeout: 55_000 });
  expect(daemon.records().at(-1)).toMatchObject({ size: 3 * 1024 ** 3 });
  const peakKiB = Number(
    /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${daemon.child.pid}/status`, 'utf8'))?.[1],
  );
  expect(peakKiB).toBeLessThan(250 * 1024);
});

test('work and the journal go on when the reader of stdout goes away', async () => {
  const w = workspace({ rules: MOVE_ALL });
  const daemon = await w.watch();
  daemon.child.stdout.destroy();
  for (const count of [1, 2, 3]) {
    w.drop({ [`${count}.txt`]: 'x' });
    await eventually(async () => expect(await w.log()).toHaveLength(count));
  }
  expect((await daemon.stop()).code).toBe(0);
});

test('an age condition comes true for a file that only sits there', async () => {
  const w = workspace(
    { rules: [{ when: { arrived: { older: '2s' } }, then: { move: '.' } }], rescan: '1h' },
    { 'a.txt': '1' },
  );
  await w.watch();
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
});

test('an inbox that is a symlink works, and links, pipes and sockets in it are left', async () => {
  const w = workspace(
    { path: 'link', rules: MOVE_ALL, folders: 'descend' },
    { 'a.txt': '1', '../home/other/b.txt': '2' },
  );
  symlinkSync('in', w.path('link'));
  symlinkSync('../home/other', w.path('in/folder'));
  symlinkSync('../home/other/b.txt', w.path('in/file'));
  execFileSync('mkfifo', [w.path('in/pipe')]);
  const server = createServer().listen(w.path('in/socket'));
  await w.watch();
  w.drop({ 'c.txt': '3' });
  await eventually(() => expect(w.tree('out')).toEqual({ 'a.txt': '1', 'c.txt': '3' }));
  await unmatched(w, 0);
  expect(Object.keys(w.tree('in')).sort()).toEqual(['file', 'folder', 'pipe', 'socket']);
  expect(w.tree('home')).toEqual({ 'other/b.txt': '2' });
  server.close();
});
