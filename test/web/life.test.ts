import { chmodSync, existsSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, intray, MOVE_ALL, workspace } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';
import { ANY_PORT, clientOf, occupy, served } from './support.ts';

test('the page is off, and nothing of it is loaded, until "ui" asks; it then finds a free port', async () => {
  await occupy(7373);
  const { cli, watch, options, path } = workspace({ rules: MOVE_ALL });
  expect(await cli('ui')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/not running/),
  });
  options.env.NODE_DEBUG = 'esm,module';
  const daemon = await watch();
  delete options.env.NODE_DEBUG;
  expect(daemon.output.stderr).not.toMatch(/node_modules\/(@?hono|prom-client)/);
  expect(existsSync(path('state/token'))).toBe(false);

  const { stdout } = await cli('ui');
  expect(stdout).toMatch(/^http:\/\/127\.0\.0\.1:(?!7373)\d+\/\?token=[\w-]{43}\n$/);
  await eventually(() => expect(daemon.output.stderr).toMatch(/node_modules\/hono/));
  const { link, get, origin, token } = clientOf(stdout.trim());
  await cli('reload');
  expect((await cli('ui', '--json')).lines).toEqual([{ url: link }]);
  expect((await get('status')).status).toBe(200);
  expect(await daemon.said(/the page is at/)).toMatchObject({ url: `${origin}/` });
  expect(daemon.output.stdout).not.toContain(token);
});

test('the token is private and outlasts a restart, and an open page does not hold up a stop', async () => {
  const { daemon, watch, cli, path, token, get } = await served({ rules: MOVE_ALL });
  expect(statSync(path('state/token')).mode & 0o777).toBe(0o600);
  const waiting = get(`changes?seen=${(await get('changes')).json.revision}`).catch(() => undefined);
  await get('about');
  expect(await daemon.stop()).toMatchObject({ code: 0, stderr: '' });
  await waiting;

  const second = await watch();
  expect((await cli('ui')).stdout).toContain(token);
  await second.stop();
  chmodSync(path('state/token'), 0o644);
  await watch();
  expect(readFileSync(path('state/token'), 'utf8')).not.toContain(token);
});

test('an address that is taken does not stop the filing; a reload moves the page, or stops it', async () => {
  const { port, release } = await occupy();
  const inbox = { rules: MOVE_ALL };
  const { watch, cli, tree, configure } = workspace(inbox, { 'a.txt': 'a' }, { web: { listen: `${port}` } });
  const daemon = await watch();
  const complaint = new RegExp(`cannot be served at 127.0.0.1:${port}: another program has that port`);
  await daemon.said(complaint);
  await eventually(() => expect(tree()).toEqual({ 'out/a.txt': 'a' }));
  expect(await cli('ui')).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(complaint) });

  await release();
  expect((await cli('ui')).stdout).toContain(`:${port}/`);
  configure(inbox, ANY_PORT);
  await cli('reload');
  const moved = clientOf((await cli('ui')).stdout.trim());
  expect(moved.origin).not.toContain(`:${port}`);
  expect((await moved.get('status')).status).toBe(200);

  configure(inbox, {});
  await cli('reload');
  await expect(moved.get('status')).rejects.toThrow('ECONNREFUSED');
});

test('"ui" opens a browser only with a display and a terminal', async () => {
  const { options, path, root, link } = await served({ rules: MOVE_ALL });
  writeTree(root, {
    'terminal.cjs': 'process.stdout.isTTY = true;',
    'bin/xdg-open': `#!/bin/sh\necho "$CASE $1" >> '${path('opened')}'\n`,
  });
  chmodSync(path('bin/xdg-open'), 0o755);
  const terminal = { NODE_OPTIONS: `--require ${path('terminal.cjs')}` };
  const ui = (env: object, ...args: string[]) =>
    intray(['ui', ...args], { env: { ...options.env, PATH: path('bin'), ...env } });

  await Promise.all([
    ui({ CASE: 'no display', ...terminal }),
    ui({ CASE: 'no terminal', DISPLAY: ':9' }),
    ui({ CASE: 'told not to', DISPLAY: ':9', ...terminal }, '--no-open'),
  ]);
  await ui({ CASE: 'both', DISPLAY: ':9', ...terminal });
  await eventually(() => expect(readFileSync(path('opened'), 'utf8')).toBe(`both ${link}\n`));
});
