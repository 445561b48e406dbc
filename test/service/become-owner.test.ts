import {
  chmodSync,
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  statSync,
  writeSync,
} from 'node:fs';
import { beforeEach, expect, test } from 'vitest';
import { MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { writeTree } from '../support/tree.ts';
import { withMounts } from '../systemd/support/units.ts';

// No account has this number, so no real home folder comes into play.
const OWNER = 54321;

beforeEach((context) => needs(context, 'root', 'setpriv', 'unshare'));

function owned() {
  const space = workspace({ rules: [{ then: { move: 'new' } }] }, { 'a.txt': 'a' });
  chmodSync(space.root, 0o755);
  for (const folder of ['state', 'out']) mkdirSync(space.path(folder));
  for (const folder of ['state', 'in', 'out']) chownSync(space.path(folder), OWNER, OWNER);
  return space;
}

test("root files as the state's owner, with the service's umask, and still sees writers", async () => {
  const space = owned();
  const fd = openSync(space.path('in/open.txt'), 'w');
  writeSync(fd, 'half');
  expect((await space.run()).lines).toMatchObject([{ status: 'done' }]);
  closeSync(fd);
  expect(space.tree()).toEqual({ 'in/open.txt': 'half', 'out/new/a.txt': 'a' });
  expect(statSync(space.path('out/new'))).toMatchObject({ uid: OWNER, gid: OWNER, mode: 0o40775 });
  expect((await space.cli('undo', '--last')).code).toBe(0);
  const owners = readdirSync(space.path('state')).map((name) => statSync(space.path(`state/${name}`)).uid);
  expect(new Set(owners)).toEqual(new Set([OWNER]));
});

test('the daemon stays the process that was started, and stops in order', async () => {
  const daemon = await owned().watch();
  expect((await daemon.said(/^ready$/)).pid).toBe(daemon.child.pid);
  expect(statSync(`/proc/${daemon.child.pid}`).uid).toBe(OWNER);
  expect((await daemon.stop()).code).toBe(0);
});

test('without setpriv, root refuses and says what to do', async () => {
  const space = owned();
  space.options.env.PATH = space.path('home');
  expect(await space.run()).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`sudo -u '#${OWNER}'`),
  });
  expect(space.tree('in')).toEqual({ 'a.txt': 'a' });
});

test.for([
  ["the service's state", {}, 'lib/intray'],
  [
    'its own, if that holds a journal',
    { 'home/.local/state/intray/journal.db': '' },
    'home/.local/state/intray',
  ],
] as const)('where the system configuration names no state, root uses %s', async ([, files, state]) => {
  const space = workspace({ rules: MOVE_ALL });
  const config = `inboxes: { path: ${space.path('in')}, rules: { then: leave } }`;
  writeTree(space.root, { 'etc/intray/intray.yaml': config, 'lib/intray/': '', ...files });
  space.options.env.INTRAY_CONFIG = '';
  space.options.under = withMounts(
    ['bind', space.path('etc'), '/etc'],
    ['bind', space.path('lib'), '/var/lib'],
  );
  expect((await space.run()).code).toBe(0);
  expect(Object.keys(space.tree(state))).toContain('lock');
});
