import { chmodSync, chownSync, closeSync, mkdirSync, openSync, statSync, writeSync } from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { asNobody, NOBODY, shipped, valuesOf, withMounts } from './support/units.ts';

beforeEach((context) => needs(context, 'root', 'unshare', 'setpriv'));

/** As ProtectSystem=strict does it: all is read-only, but for a mount of each writable folder. */
function confine(space: ReturnType<typeof workspace>, writable: string[]) {
  space.options.under = withMounts(
    ...writable.map((folder): [string, string, string] => ['bind', folder, folder]),
    ['rbind', space.root, space.root],
    ['remount,bind,ro', space.root, space.root],
  );
}

test('a folder that the sandbox blocks gets an error that names ReadWritePaths', async () => {
  const space = workspace({ rules: MOVE_ALL }, { 'a.txt': 'a' });
  for (const folder of ['state', 'out']) mkdirSync(space.path(folder));
  confine(space, [space.path('state'), space.path('in')]);
  expect(await space.cli('check')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ReadWritePaths'),
  });
  await space.watch();
  await eventually(async () => expect((await space.log())[0]?.error).toContain('ReadWritePaths'));
  expect(space.tree()).toEqual({ 'in/a.txt': 'a', 'out/': '' });
});

test('so does a blocked inbox', async () => {
  const space = workspace({ rules: MOVE_ALL }, { 'a.txt': 'a' });
  for (const folder of ['state', 'out']) mkdirSync(space.path(folder));
  confine(space, [space.path('state'), space.path('out')]);
  expect((await space.run()).lines[0].error).toContain('ReadWritePaths');
  expect((await space.cli('check')).stderr).toContain('ReadWritePaths');
});

test('so does a blocked state folder', async () => {
  const space = workspace({ rules: MOVE_ALL });
  mkdirSync(space.path('state'));
  confine(space, []);
  expect(await space.cli('watch')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ReadWritePaths'),
  });
});

test('moves and hard links work with the writable paths that install chooses', async () => {
  const rules = [{ then: [{ link: { to: '../links', hard: true } }, { move: '../../out' }] }];
  const space = workspace({ path: 'in/new', into: 'in/new', rules }, { 'new/a.txt': 'a' });
  for (const folder of ['state', 'out']) mkdirSync(space.path(folder));
  const { stdout } = await space.cli('service', 'install', '--system', '--print');
  const writable = valuesOf(stdout, 'ReadWritePaths').map((path) => path.slice(1));
  expect(writable).toEqual(['in', 'out', 'state'].map(space.path));
  confine(space, writable);
  expect((await space.run()).code).toBe(0);
  expect(space.tree()).toEqual({ 'in/links/a.txt': 'a', 'in/new/': '', 'out/a.txt': 'a' });
});

test.for([
  ["with the unit's capabilities", valuesOf(shipped('system/intray.service'), 'AmbientCapabilities'), 'in'],
  ['without CAP_LEASE', [], 'out'],
] as const)("another user's open file, %s", async ([, capabilities, endsUp]) => {
  const space = workspace({ rules: MOVE_ALL }, { 'closed.txt': 'whole' });
  chownSync(space.root, NOBODY, NOBODY);
  chmodSync(space.path('in'), 0o777);
  const fd = openSync(space.path('in/open.txt'), 'w');
  writeSync(fd, 'half');
  space.options.under = asNobody([...capabilities]);
  await space.run();
  closeSync(fd);
  expect(space.tree()).toEqual({ [`${endsUp}/open.txt`]: 'half', 'out/closed.txt': 'whole' });
  expect(statSync(space.path('out')).uid).toBe(NOBODY);
});
