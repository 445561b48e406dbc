import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadAsService } from '../../src/service/systemd/environment.ts';
import type { Host } from '../../src/service/systemd/host.ts';
import { scopeOf, SERVICE_HOME, SERVICE_USER } from '../../src/service/systemd/scope.ts';
import { commandLine } from '../../src/service/systemd/unit-file.ts';
import { unitFor } from '../../src/service/systemd/unit.ts';
import { BIN, MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { exposure, shipped, valuesOf, verify } from './support/units.ts';

const ODD = `a b%n $HOME "c" 'd' \\e ü`;

function generate(kind: string, file: string, host: Partial<Host> = {}) {
  const scope = { ...scopeOf(kind === 'system'), environment: join(scratch(), 'environment') };
  const env = { HOME: process.env.HOME, PATH: `/usr/bin:.:/opt/${ODD}` };
  return unitFor(scope, loadAsService(file, scope, env), {
    node: process.execPath,
    intray: BIN,
    env,
    ...host,
  });
}

function systemUnit(inbox: object, top = {}, host: Partial<Host> = {}) {
  const { config } = workspace(
    { path: '/srv/in', into: '/srv/out', ...inbox },
    {},
    { state: undefined, ...top },
  );
  return generate('system', config, host);
}

test.for(['user', 'system'])('the shipped %s unit is sound', (kind, context) => {
  needs(context, 'systemd-analyze');
  const unit = shipped(`${kind}/intray.service`);
  expect(verify(unit, kind)).toEqual({ status: 0, output: '' });
  expect(valuesOf(unit, 'RestartPreventExitStatus')).toEqual(['2 3']);
});

test('the system unit has all that the user unit has', () => {
  const service = shipped('user/intray.service').split(/^\[\w+\]$/m)[2];
  expect(shipped('system/intray.service')).toContain(service);
});

test.for(['user', 'system'])(
  'systemd reads odd paths in a generated %s unit as they were meant',
  (kind, context) => {
    needs(context, 'systemd-analyze');
    const folder = join(
      scratch({ [`${ODD}/c.yaml`]: 'inboxes: {path: in, into: out, rules: {then: {move: x}}}' }),
      ODD,
    );
    const unit = generate(kind, join(folder, 'c.yaml'));
    expect(verify(unit, kind)).toEqual({ status: 0, output: '' });
    const { output } = verify(unit, kind, { SYSTEMD_LOG_LEVEL: 'debug' });
    expect(output).toContain(`RequiresMountsFor: ${folder}/in (`);
    expect(output).toContain(
      kind === 'system'
        ? `ReadWritePaths: -${folder}/in -${folder}/out\n`
        : `Environment: PATH=/usr/bin:/opt/${ODD}\n`,
    );
    expect(valuesOf(unit, 'ExecStart')[0]).toContain(String.raw`/a b%%n $$HOME \"c\" 'd' \\e ü/c.yaml"`);
  },
);

test('what a unit cannot hold is refused', () => {
  expect(() => systemUnit({ path: '/srv/a\nUser=root', rules: MOVE_ALL })).toThrow(/line break/);
  expect(() => commandLine("/opt/it's/node")).toThrow(/quote/);
  expect(commandLine('/opt/$a/node', '$b')).toBe('"/opt/$a/node" "$$b"');
});

test('the system unit scores 2.0 or better, even with all that install may loosen', (context) => {
  needs(context, 'systemd-analyze');
  const loosest = systemUnit({ path: '/home/ada/in', into: '/tmp/out', rules: MOVE_ALL });
  expect(['ProtectHome', 'PrivateTmp'].flatMap((key) => valuesOf(loosest, key))).toEqual(['read-only', 'no']);
  expect(exposure(shipped('system/intray.service'))).toBeLessThanOrEqual(2);
  expect(exposure(loosest)).toBeLessThanOrEqual(2);
});

test('the sandbox opens the folders that the rules need, and no others', () => {
  const rules = [{ then: [{ copy: '/mnt/backup/{{ ext }}' }, { link: '/opt/links' }, { move: 'A/B' }] }];
  const unit = systemUnit({ failed: '/srv/failed', rules }, { state: '/var/opt/state' });
  expect(valuesOf(unit, 'ReadWritePaths')).toEqual(
    ['/mnt/backup', '/opt/links', '/srv/failed', '/srv/in', '/srv/out', '/var/opt/state'].map(
      (path) => `-${path}`,
    ),
  );
});

test("another disk's own trash is opened, once the service's user is known", () => {
  const unit = systemUnit(
    { path: '/dev/shm/in', rules: [{ then: 'trash' }] },
    {},
    { account: { uid: 990, groups: [] } },
  );
  expect(valuesOf(unit, 'ReadWritePaths')).toEqual([
    '-/dev/shm/.Trash-990',
    '-/dev/shm/.Trash/990',
    '-/dev/shm/in',
  ]);
});

test('the disks of the rules are only wanted, where systemd knows how', () => {
  const [older, newer] = [255, 256].map((systemdVersion) =>
    systemUnit({ rules: MOVE_ALL }, {}, { systemdVersion }),
  );
  expect(valuesOf(older, 'WantsMountsFor')).toEqual([]);
  expect(valuesOf(older, 'RequiresMountsFor')).toEqual(expect.arrayContaining(['/srv/in', '/srv/out']));
  expect(valuesOf(newer, 'WantsMountsFor')).toEqual(['/srv/in', '/srv/out']);
  expect(valuesOf(newer, 'RequiresMountsFor')).not.toContain('/srv/out');
});

test('the sysusers file makes the account that the unit and the installer expect', (context) => {
  needs(context, 'root', 'systemd-sysusers');
  const root = scratch({ 'etc/sysusers.d/intray.conf': shipped('system/intray.sysusers') });
  execFileSync('systemd-sysusers', [`--root=${root}`], { stdio: 'ignore' });
  const [name, , , , , home] = readFileSync(join(root, 'etc/passwd'), 'utf8').split(':');
  const unit = shipped('system/intray.service');
  expect([name, home]).toEqual([SERVICE_USER, SERVICE_HOME]);
  expect([name, home]).toEqual([...valuesOf(unit, 'User'), `/var/lib/${valuesOf(unit, 'StateDirectory')}`]);
});
