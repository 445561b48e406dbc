import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { systemWarnings } from '../../src/service/systemd/advice.ts';
import { loadAsService } from '../../src/service/systemd/environment.ts';
import { scopeOf } from '../../src/service/systemd/scope.ts';
import { BIN, MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { writeTree } from '../support/tree.ts';
import { valuesOf, withMounts } from './support/units.ts';

const UNIT = 'home/.config/systemd/user/intray.service';
const HOOK = [{ then: { webhook: { url: 'http://127.0.0.1/', headers: { authorization: '${TOKEN}' } } } }];
const files = (tree: object) => Object.keys(tree).filter((name) => !name.endsWith('/'));

test('a user unit is written, written again, and removed with its link', async () => {
  const space = workspace({ rules: MOVE_ALL });
  const printed = await space.cli('service', 'install', '--print');
  expect(space.tree('home')).toEqual({});
  expect(valuesOf(printed.stdout, 'ExecStart')).toEqual([
    `${process.execPath} ${BIN} watch --config ${space.config}`,
  ]);

  expect((await space.cli('service', 'install')).stdout).toContain('systemctl --user enable intray');
  expect(readFileSync(space.path(UNIT), 'utf8')).toBe(printed.stdout);
  expect((await space.cli('service', 'install', '--json')).lines).toMatchObject([
    {
      path: space.path(UNIT),
      applied: true,
      unit: printed.stdout,
      changes: [{ action: 'write' }],
      warnings: [],
    },
  ]);

  const link = space.path('home/.config/systemd/user/default.target.wants/intray.service');
  mkdirSync(dirname(link));
  symlinkSync(space.path(UNIT), link);
  await space.cli('service', 'uninstall', '--print');
  expect(files(space.tree('home'))).toHaveLength(2);
  expect((await space.cli('service', 'uninstall')).stdout).toContain('systemctl --user stop intray');
  expect(files(space.tree('home'))).toEqual([]);
  expect(await space.cli('service', 'uninstall')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('no unit'),
  });
});

test.for(['install', 'uninstall'])("%s leaves somebody else's unit alone", async (action) => {
  const space = workspace({ rules: MOVE_ALL });
  writeTree(space.root, { [UNIT]: '[Service]\n' });
  expect(await space.cli('service', action)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not written by intray'),
  });
  expect(space.tree('home')).toEqual({ '.config/systemd/user/intray.service': '[Service]\n' });
});

test('a bad configuration installs nothing', async () => {
  const space = workspace({ rules: HOOK });
  expect(await space.cli('service', 'install')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('TOKEN'),
  });
  expect(space.tree('home')).toEqual({});
});

test('a secret goes into a private file and nowhere else, and is found there the next time', async () => {
  const space = workspace({ rules: HOOK });
  const secret = 's3cret "$a" `b` \\c';
  Object.assign(space.options.env, { TOKEN: secret, UNUSED: 'other' });
  for (const flags of [['--print'], ['--json']]) {
    const { stdout, stderr } = await space.cli('service', 'install', ...flags);
    expect(stdout + stderr).toContain('TOKEN');
    expect(stdout + stderr).not.toContain('s3cret');
  }
  const file = space.path('home/.config/intray/environment');
  const saved = readFileSync(file, 'utf8');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(saved).not.toContain('UNUSED');
  // Within double quotes, systemd reads such a file as a shell does.
  expect(execFileSync('sh', ['-c', '. "$0"; printf %s "$TOKEN"', file], { encoding: 'utf8' })).toBe(secret);

  delete space.options.env.TOKEN;
  expect((await space.cli('service', 'install')).code).toBe(0);
  expect(readFileSync(file, 'utf8')).toBe(saved);
});

test.for([String.raw`/srv/a\ \$b `, `'/srv/a $b'`, String.raw`"/srv/a \$b"`])(
  'a saved %s outranks the shell',
  (value) => {
    const space = workspace({ path: '${INBOX}', rules: MOVE_ALL });
    writeTree(space.root, { environment: `INBOX=${value}\n# INBOX=/old\n` });
    const scope = { ...scopeOf(false), environment: space.path('environment') };
    const { config, unsaved } = loadAsService(space.config, scope, { INBOX: '/shell' });
    expect([config.inboxes[0].path, unsaved]).toEqual(['/srv/a $b', {}]);
  },
);

test('a system service is installed and removed, in an /etc of its own', async (context) => {
  needs(context, 'root', 'unshare');
  const space = workspace({ rules: [{ then: [{ move: '.' }, HOOK[0].then] }] });
  mkdirSync(space.path('etc'));
  space.options.under = withMounts(['bind', space.path('etc'), '/etc']);
  space.options.env.TOKEN = 'secret';
  const { stdout } = await space.cli('service', 'install', '--system');
  expect(stdout).toContain('sudo systemd-sysusers');
  expect(stdout).toContain(`-m 2775 ${space.path('out')}\n`);
  expect(stdout).toContain(`-m 0700 ${space.path('state')}\n`);
  expect(files(space.tree('etc')).sort()).toEqual([
    'intray/environment',
    'systemd/system/intray.service',
    'sysusers.d/intray.conf',
  ]);
  await space.cli('service', 'uninstall', '--system');
  expect(files(space.tree('etc'))).toEqual(['intray/environment']);
});

function warnings(space: ReturnType<typeof workspace>, host = {}) {
  const scope = { ...scopeOf(true), environment: space.path('environment') };
  const { env } = space.options;
  return systemWarnings(loadAsService(space.config, scope, env).config, {
    node: '/bin/sh',
    intray: '/bin/sh',
    env,
    ...host,
  });
}

test('what the system user cannot reach is named, with the folder that is in the way', () => {
  const space = workspace({ rules: MOVE_ALL });
  chmodSync(space.root, 0o755);
  chmodSync(space.path('home'), 0o700);
  chmodSync(space.path('in'), 0o770);
  const account = { uid: 990, groups: [statSync(space.path('in')).gid] };
  expect(warnings(space, { account })).toEqual([]);
  expect(warnings(space, { node: space.path('home/.nvm/node') })).toEqual([
    expect.stringContaining(
      `cannot read ${space.path('home/.nvm/node')}, going by the mode of ${space.path('home')}.`,
    ),
    expect.stringContaining(`cannot write to ${space.path('in')}`),
  ]);
});

test('what means something else to a system service is pointed out', () => {
  const rules = [{ then: [{ link: { to: '/srv/links', hard: true } }, { notify: 'filed' }] }];
  const space = workspace(
    { path: '~/Downloads', rules },
    {},
    { state: undefined, web: { listen: '127.0.0.1:80' } },
  );
  chmodSync(space.root, 0o755);
  expect(warnings(space)).toEqual([
    expect.stringContaining("/var/lib/intray/Downloads is in the service's own home"),
    expect.stringContaining('Put "state: /var/lib/intray" into'),
    expect.stringContaining('hard link'),
    expect.stringContaining('port 80'),
    expect.stringContaining('no desktop'),
  ]);
});

test('--any-owner adds capabilities to a system service, and is refused for a user service', async () => {
  const space = workspace({ rules: MOVE_ALL });
  const { stdout } = await space.cli('service', 'install', '--system', '--any-owner', '--print');
  expect(valuesOf(stdout, 'AmbientCapabilities')).toEqual([
    'CAP_LEASE CAP_DAC_OVERRIDE CAP_CHOWN CAP_FOWNER',
  ]);
  expect(await space.cli('service', 'install', '--any-owner')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('needs --system'),
  });
});

test('the proxy that a webhook would use is saved for the service', async () => {
  const space = workspace({ rules: HOOK });
  Object.assign(space.options.env, { TOKEN: 't', HTTP_PROXY: 'http://127.0.0.1:3128' });
  const [{ changes }] = (await space.cli('service', 'install', '--json')).lines;
  expect(changes.at(-1).variables).toEqual(['TOKEN', 'HTTP_PROXY']);
});
