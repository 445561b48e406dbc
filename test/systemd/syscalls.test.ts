import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { ACTIONS } from '../../src/actions/index.ts';
import { lines, pdfOf, picture, zipOf } from '../facts/support/documents.ts';
import { eventually, intray, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { asNobody, NOBODY, shipped, valuesOf } from './support/units.ts';

const UNIT = shipped('system/intray.service');

test('a daemon that does every action stays inside the filters of the system unit', async (context) => {
  needs(context, 'root', 'strace', 'setpriv', 'systemd-analyze', 'tesseract', 'pdftoppm');
  const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const otherDisk = scratch({}, '/dev/shm');
  const chains = {
    near: [{ copy: 'copies' }, { link: 'links' }, { move: '.' }, { rename: 'renamed.txt' }],
    far: [
      { move: otherDisk },
      { chmod: '0444' },
      { link: { to: `${otherDisk}/links`, hard: true } },
      'checksum',
    ],
    gzip: [{ compress: { to: '.', format: 'gzip' } }, { extract: 'gzip' }],
    zstd: [{ compress: { to: '.', format: 'zstd' } }, { extract: 'zstd' }],
    zip: [{ compress: { to: '.', format: 'zip' } }],
    tar: [{ compress: { to: '.', format: 'tar.gz' } }, { extract: 'tar' }],
    archive: [{ extract: 'zip' }],
    effects: [
      { run: ['sh', '-c', 'cat "$INTRAY_PATH"'] },
      // By name, so that the resolver is traced too.
      { webhook: `http://localhost:${(server.address() as AddressInfo).port}/` },
      'trash',
    ],
    junk: ['delete'],
  };
  const rules = [
    ...Object.entries(chains).map(([name, then]) => ({ name, when: { name: `${name}.*` }, then })),
    { name: 'content', when: { content: 'bicycle' }, then: { move: 'read' } },
  ];
  const space = workspace({ ocr: true, rules });
  const scan = execFileSync('pdftoppm', ['-gray', '-r', '100', '-'], {
    input: pdfOf([lines('One bicycle')]),
  });
  for (const folder of [space.root, space.path('in'), space.path('home'), otherDisk])
    chownSync(folder, NOBODY, NOBODY);
  space.options.under = [
    ...asNobody(valuesOf(UNIT, 'AmbientCapabilities')),
    ...['strace', '--follow-forks', '-qq', '--string-limit=0', `--output=${space.path('trace')}`],
  ];

  const daemon = await space.watch();
  const { pid } = await daemon.said(/^ready$/);
  try {
    space.drop({
      ...Object.fromEntries(
        Object.keys(chains).flatMap((name) => (name === 'archive' ? [] : [[`${name}.txt`, name]])),
      ),
      'archive.zip': await zipOf({ 'a/b.txt': 'b' }),
      'typed.pdf': pdfOf([lines('This page was typed, and has enough letters to tell of a bicycle.')]),
      'scanned.pdf': pdfOf([picture(scan)]),
    });
    await eventually(() => {
      expect(daemon.records().filter(({ status }) => status !== 'done')).toEqual([]);
      expect(space.tree('in')).toEqual({});
    });
    for (const command of [['reload'], ['status'], ['undo', '--rule', 'zip']])
      expect((await intray(command, { ...space.options, under: [] })).code).toBe(0);
  } finally {
    // strace, if it were killed, would leave the daemon running.
    process.kill(pid, 'SIGTERM');
    await daemon.ended;
  }
  const done = new Set(daemon.records().flatMap(({ action, status }) => (status === 'done' ? action : [])));
  // `notify` starts a program just as `run` does, and a system service has no desktop for it.
  expect(
    ACTIONS.map(({ key }) => key)
      .filter((key) => !done.has(key))
      .sort(),
  ).toEqual(['leave', 'notify']);

  const trace = readFileSync(space.path('trace'), 'utf8');
  const found = (pattern: RegExp) => [...new Set(Array.from(trace.matchAll(pattern), ([, name]) => name))];
  const calls = found(/^\d+ +(\w+)\(/gm);
  const allowed = allowedCalls();
  expect(calls).toEqual(expect.arrayContaining(['renameat2', 'execve', 'connect']));
  expect(trace).toMatch(/execve\("[^"]*tesseract"/);
  expect(allowed.has('mount') || allowed.has('setuid')).toBe(false);
  expect(calls.filter((call) => !allowed.has(call))).toEqual([]);
  const families = valuesOf(UNIT, 'RestrictAddressFamilies').join(' ').split(' ');
  expect(found(/ socket\((\w+)/g).filter((family) => !families.includes(family))).toEqual([]);
  expect(found(/(CLONE_NEW\w+)/g)).toEqual([]);
});

/** The unit's lines in turn: each adds to the list, or with a tilde takes from it. */
function allowedCalls() {
  const listing = execFileSync('systemd-analyze', ['syscall-filter'], { encoding: 'utf8', stdio: 'pipe' });
  const groups = new Map(
    listing.split('\n\n').map((block) => {
      const [name, ...members] = block.replace(/#.*/g, '').trim().split(/\s+/);
      return [name, members];
    }),
  );
  const expand = (name: string): string[] =>
    name.startsWith('@') ? groups.get(name).flatMap(expand) : [name];
  const allowed = new Set<string>();
  for (const line of valuesOf(UNIT, 'SystemCallFilter'))
    for (const call of line.replace('~', '').split(' ').flatMap(expand))
      allowed[line.startsWith('~') ? 'delete' : 'add'](call);
  return allowed;
}
