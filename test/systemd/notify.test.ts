import { randomBytes, randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { claimManager } from '../../src/service/systemd/manager.ts';
import { reportTo } from '../../src/service/systemd/notifier.ts';
import { notifySocket } from '../../src/service/systemd/notify-socket.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { listen } from './support/listener.ts';

const abstractName = () => `@intray-test-${randomUUID()}`;

function managed(inbox: object, env = {}, kind = 'abstract') {
  const space = workspace(inbox);
  const address = kind === 'path' ? space.path('home/notify') : abstractName();
  Object.assign(space.options.env, { NOTIFY_SOCKET: address, ...env });
  const heard = listen(address);
  const life = () =>
    heard().flatMap((message) => ['READY', 'RELOADING', 'STOPPING'].filter((key) => message[key] === '1'));
  const status = () => heard().findLast(({ STATUS }) => STATUS)?.STATUS;
  return { space, heard, life, status };
}

test.for(['path', 'abstract'])('start, reload and stop are told to the socket (%s)', async (kind) => {
  const { space, heard, life } = managed({ rules: MOVE_ALL }, {}, kind);
  const daemon = await space.watch();
  await eventually(() => expect(life()).toEqual(['READY']));
  const before = process.hrtime.bigint() / 1000n;
  daemon.child.kill('SIGHUP');
  await eventually(() => expect(life()).toEqual(['READY', 'RELOADING', 'READY']));
  const stamp = BigInt(heard().find(({ RELOADING }) => RELOADING).MONOTONIC_USEC);
  expect(stamp).toBeGreaterThanOrEqual(before);
  expect(stamp).toBeLessThanOrEqual(process.hrtime.bigint() / 1000n);
  expect((await daemon.stop()).code).toBe(0);
  expect(life()).toEqual(['READY', 'RELOADING', 'READY', 'STOPPING']);
  expect(heard().some(({ WATCHDOG }) => WATCHDOG)).toBe(false);
});

test('the status follows the work, names no file, and tells of a bad reload', async () => {
  const { space, heard, life, status } = managed({ rules: MOVE_ALL });
  await space.watch();
  space.drop({ 'private.txt': 'a', 'private and empty.txt': '' });
  await eventually(() => expect(status()).toBe('Watching 1 inbox: 1 waiting, 1 filed today'));
  space.configure({ rules: [{ then: 'mvoe' }] });
  await eventually(() => expect(status()).toContain('the old rules stay'));
  expect(life().slice(-2)).toEqual(['RELOADING', 'READY']);
  expect(JSON.stringify(heard())).not.toContain('private');
});

test('pings go on while a large file is compressed', async () => {
  const { space, heard } = managed(
    { rules: [{ then: { compress: { to: '.', level: 9 } } }] },
    { WATCHDOG_USEC: '30000' },
  );
  space.drop({ 'large.txt': randomBytes(24 * 2 ** 20).toString('base64') });
  const isPacking = () =>
    readdirSync(space.root, { recursive: true }).some((name) => /^out\/\./.test(String(name)));
  let pings = 0;
  let wasPacking = false;
  let seen = 0;
  // A ping counts if the temporary archive was there both before it was sent and after it came.
  const counting = setInterval(() => {
    const began = isPacking();
    const fresh = heard().slice(seen);
    seen += fresh.length;
    if (wasPacking && isPacking() && fresh.some(({ WATCHDOG }) => WATCHDOG === '1')) pings++;
    wasPacking = began;
  }, 10);
  onTestFinished(() => clearInterval(counting));
  const daemon = await space.watch();
  await eventually(() => expect(daemon.records()).toMatchObject([{ action: 'compress', status: 'done' }]));
  expect(pings).toBeGreaterThanOrEqual(5);
});

test('a program that a rule runs cannot speak for the daemon', async () => {
  const { space } = managed(
    { rules: [{ then: { run: ['sh', '-c', 'env > "$HOME/env"'] } }] },
    { WATCHDOG_USEC: '60000000' },
  );
  space.drop({ 'a.txt': 'a' });
  const daemon = await space.watch();
  await eventually(() => expect(daemon.records()).toMatchObject([{ status: 'done' }]));
  expect(readFileSync(space.path('home/env'), 'utf8')).not.toMatch(/NOTIFY_SOCKET|WATCHDOG/);
});

test('a bad configuration exits with 2 and a second instance with 3, and neither says READY', async () => {
  const { space, life } = managed({ rules: MOVE_ALL });
  await space.watch();
  expect((await space.cli('watch')).code).toBe(3);
  expect((await space.cli('watch', '--config', space.path('missing.yaml'))).code).toBe(2);
  expect(life()).toEqual(['READY']);
});

test('a socket that is not there costs one warning, and files are still filed', async () => {
  const space = workspace({ rules: MOVE_ALL }, { 'a.txt': 'a' });
  space.options.env.NOTIFY_SOCKET = space.path('home/missing');
  const daemon = await space.watch();
  await eventually(() => expect(space.tree()).toEqual({ 'out/a.txt': 'a' }));
  const { lines } = await daemon.stop();
  expect(lines.filter(({ msg }) => msg.startsWith('cannot notify systemd'))).toHaveLength(1);
});

test.for([
  [{ WATCHDOG_USEC: '3000000' }, 3000],
  [{ WATCHDOG_USEC: '3000000', WATCHDOG_PID: String(process.pid) }, 3000],
  [{ WATCHDOG_USEC: '3000000', WATCHDOG_PID: String(process.ppid) }, undefined],
  [{ WATCHDOG_USEC: '0' }, undefined],
  [{ WATCHDOG_USEC: 'soon' }, undefined],
] as const)('the watchdog is read from its variables, which are then gone (%#)', ([given, watchdogMs]) => {
  const env = { NOTIFY_SOCKET: '@a', ...given };
  expect(claimManager(env)).toEqual({ socket: '@a', watchdogMs });
  expect(env).toEqual({});
});

test('a long start asks for more time until it is ready, and no longer', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const socket = abstractName();
  const heard = listen(socket);
  const extensions = () => heard().filter(({ EXTEND_TIMEOUT_USEC }) => EXTEND_TIMEOUT_USEC).length;
  const daemon = Object.assign(new EventEmitter(), {
    engine: new EventEmitter(),
    commands: { status: () => new Promise(() => undefined) },
  });
  reportTo({ socket }, daemon as never);
  vi.advanceTimersByTime(30_000);
  expect(extensions()).toBe(4);
  daemon.emit('ready');
  vi.advanceTimersByTime(30_000);
  expect(extensions()).toBe(4);
});

test('a manager that is slow to read holds nothing up, and still gets the latest message', async () => {
  const socket = abstractName();
  const heard = listen(socket);
  const notify = notifySocket(socket, expect.unreachable);
  for (let count = 0; count < 2000; count++) notify('WATCHDOG=1');
  notify('READY=1');
  await eventually(() => expect(heard().at(-1)).toEqual({ READY: '1' }));
});
