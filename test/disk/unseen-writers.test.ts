import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, closeSync, mkdirSync, openSync, readdirSync, renameSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { IN_CONTAINER, mountMemory } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';

/** A daemon in a container, and half of an upload by another user that is still open. */
function upload(context, inbox: object) {
  needs(context, 'root', 'unshare', 'setpriv');
  const w = workspace(inbox);
  w.options.under = IN_CONTAINER;
  mountMemory(w.path('out'));
  const fd = openSync(w.path('in/a.bin'), 'w');
  chownSync(w.path('in/a.bin'), 4242, 4242);
  writeSync(fd, 'first half, ');
  const finish = () => (writeSync(fd, 'second half'), closeSync(fd));
  return { w, finish };
}

test.for(
  [[{ move: '.' }], [{ rename: 'b.bin' }, { move: '../near' }, { move: '.' }], [{ copy: '.' }, 'delete']].map(
    (then) => ({ then }),
  ),
)('bytes that an unseen writer adds after $then are filed too', async ({ then }, context) => {
  const { w, finish } = upload(context, { rules: [{ name: 'it', then }] });
  const daemon = await w.watch();
  await daemon.said(/writers cannot be seen.*CAP_LEASE/);
  await eventually(() => expect(daemon.records().at(-1).warning).toMatch(/the source is kept/));
  finish();
  await eventually(() => expect(Object.values(w.tree('out'))).toContain('first half, second half'));
  expect(daemon.records().filter(({ action }) => action === 'restore')).toMatchObject([
    { to: w.path('in/a.bin') },
  ]);
});

test('the next run files a kept source that has grown, and clears one that is still', async (context) => {
  const { w, finish } = upload(context, { rules: MOVE_ALL, patience: '4s' });
  await w.run();
  finish();
  await w.run();
  expect(w.tree('out')).toEqual({ 'a.bin': 'first half, ', 'a (1).bin': 'first half, second half' });
  await eventually(async () => expect([(await w.run()).code, readdirSync(w.path('in'))]).toEqual([0, []]));
});

test('prune removes a folder once the source that was kept in it is cleared', async (context) => {
  const { w, finish } = upload(context, { rules: MOVE_ALL, patience: '3s', folders: 'descend', prune: true });
  finish();
  mkdirSync(w.path('in/sub'));
  renameSync(w.path('in/a.bin'), w.path('in/sub/a.bin'));
  await w.run();
  await eventually(async () => expect([(await w.run()).code, readdirSync(w.path('in'))]).toEqual([0, []]));
});

test('check says so only where writers cannot be seen', async (context) => {
  const { w, finish } = upload(context, { rules: MOVE_ALL });
  finish();
  expect(await w.cli('check')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/cannot be seen.*CAP_LEASE/),
  });
  w.options.under = [];
  expect(await w.cli('check')).toMatchObject({ code: 0, stderr: '' });
});

test('a file under an oplock is in use, and has not failed', async (context) => {
  needs(context, 'python3');
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1' });
  const script = `import fcntl, os, signal, sys
signal.signal(signal.SIGIO, signal.SIG_IGN)
fcntl.fcntl(os.open(sys.argv[1], os.O_RDONLY), fcntl.F_SETLEASE, fcntl.F_WRLCK)
print(flush=True)
sys.stdin.read()`;
  const holder = spawn('python3', ['-c', script, w.path('in/a.txt')]);
  onTestFinished(() => void holder.kill());
  await once(holder.stdout, 'data');
  expect(await w.run()).toMatchObject({ code: 0, lines: [], stderr: expect.stringMatching(/has it open/) });
  holder.stdin.end();
  await once(holder, 'exit');
  await w.run();
  expect(w.tree()).toEqual({ 'out/a.txt': '1' });
});
