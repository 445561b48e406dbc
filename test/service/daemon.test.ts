import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect } from '../../src/journal/sqlite.ts';

import { DAY } from '../../src/text/units.ts';
import { eventually, launch, MOVE_ALL, workspace } from '../support/intray.ts';

// With only four letters, deflate finds countless short matches to choose from. At level 9, some builds of
// zlib spend seconds on the blocks under way, and a busy machine then leaves the temporary file to the next start.
const slowToCompress = () =>
  Buffer.alloc(
    200e6,
    randomBytes(1e6).map((byte) => 97 + (byte & 3)),
  );
const into = (folder: string) => `- { name: all, then: { move: ${folder} } }\n`;

test.for(['SIGTERM', 'SIGINT'] as const)(
  '%s stops it in order, and rolls back a long compress',
  async (signal) => {
    const w = workspace({ rules: [{ then: { compress: { to: '.' } } }] }, { 'big.bin': slowToCompress() });
    const daemon = await w.watch();
    await eventually(() => expect(readdirSync(w.path('out'))).toEqual([expect.stringMatching(/^\.intray-/)]));
    expect((await daemon.stop(signal)).code).toBe(0);
    expect(daemon.lines().at(-1).msg).toBe('stopped');
    expect([Object.keys(w.tree()), await w.log()]).toEqual([['in/big.bin'], []]);
  },
);

test('a saved rule file is taken up; a bad one is reported, and the old rules stay', async () => {
  const w = workspace({ rules: 'home/rules.yaml' }, { '../home/rules.yaml': into('first') });
  const daemon = await w.watch();
  writeFileSync(w.path('home/rules.yaml'), '- { name: all, then: { mvoe: x } }');
  expect((await daemon.said(/reload failed/)).msg).toMatch(/rules\.yaml:1:24.*Did you mean "move"/);
  expect(await w.cli('reload')).toMatchObject({ code: 2, stderr: expect.stringMatching(/mvoe/) });
  expect((await w.status()).problems).toHaveLength(1);
  w.drop({ 'a.txt': '1' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/first/a.txt': '1' }));
  writeFileSync(w.path('home/rules.yaml'), into('second'));
  await daemon.said(/^reloaded/);
  w.drop({ 'b.txt': '2' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/first/a.txt': '1', 'out/second/b.txt': '2' }));
});

test('across reloads no file is missed or handled twice', async () => {
  const w = workspace({ rules: [{ name: 'all', then: [{ copy: 'a' }, { copy: 'b' }] }] });
  const daemon = await w.watch();
  for (let round = 0; round < 10; round++) {
    w.drop(Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`${round}-${index}`, 'x'])));
    daemon.child.kill('SIGHUP');
    await eventually(() =>
      expect(daemon.lines().filter(({ msg }) => msg === 'reloaded').length).toBeGreaterThan(round),
    );
  }
  await eventually(() => expect(daemon.records().length).toBeGreaterThanOrEqual(600));
  await daemon.stop();
  expect([(await w.run()).lines, Object.keys(w.tree('out')).length, daemon.records().length]).toEqual([
    [],
    600,
    600,
  ]);
});

test('a reload offers waiting files to the new rules, and adds and drops inboxes', async () => {
  const w = workspace(
    { rules: [{ when: { name: 'none' }, then: 'trash' }] },
    { 'a.txt': '1', '../next/b.txt': '2' },
  );
  await w.watch();
  w.configure({ rules: MOVE_ALL });
  expect((await w.cli('reload')).code).toBe(0);
  await eventually(() => expect(w.tree('out')).toEqual({ 'a.txt': '1' }));
  w.configure({ rules: MOVE_ALL, path: 'next' });
  await w.cli('reload');
  await eventually(() => expect(w.tree('out')).toEqual({ 'a.txt': '1', 'b.txt': '2' }));
  expect((await w.status()).inboxes.map(({ name }) => name)).toEqual(['next']);
});

test('a pause holds files, outlasts a restart, and ends with resume', async () => {
  const w = workspace({ rules: MOVE_ALL });
  const first = await w.watch();
  expect((await w.cli('pause', 'nope')).code).toBe(2);
  await w.cli('pause');
  await first.stop();
  await w.watch();
  w.drop({ 'a.txt': '1' });
  await eventually(async () =>
    expect((await w.cli('status')).stdout).toMatch(/waiting +in\/a\.txt: the inbox is paused/),
  );
  await w.cli('resume', 'in');
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
  expect((await w.status()).inboxes[0]).toMatchObject({
    paused: false,
    today: { files: 1, bytes: 1 },
    space: [{ free: expect.any(Number) }],
  });
});

test('wait prints where a file went, whether it is asked before or after', async () => {
  const rules = [
    { when: { name: 'a*' }, then: [{ copy: 'backup' }, { move: '.' }, { rename: 'b.txt' }] },
    { when: { name: 'bad*' }, then: { move: '{{ pdf.title }}' } },
  ];
  const w = workspace({ rules });
  await w.watch();
  const early = w.cli('wait', 'in/a.txt');
  const fd = openSync(w.path('in/a.txt'), 'w');
  writeFileSync(fd, '1');
  expect(await w.cli('wait', 'in/a.txt', '--timeout', '300ms')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/timed out/),
  });
  closeSync(fd);
  for (const result of [await early, await w.cli('wait', 'in/a.txt')])
    expect(result).toMatchObject({ code: 0, stdout: `${w.path('out/b.txt')}\n` });
  expect((await w.cli('wait', 'in/a.txt', '--next', '--timeout', '300ms')).code).toBe(1);
  const again = openSync(w.path('in/a.txt'), 'w');
  const next = w.cli('wait', 'in/a.txt', '--next');
  expect((await w.cli('wait', 'in/a.txt', '--timeout', '1s')).code).toBe(1);
  writeFileSync(again, 'again');
  closeSync(again);
  expect((await next).stdout).toBe(`${w.path('out/b (1).txt')}\n`);
  w.drop({ 'other.txt': '2', 'bad.txt': '3' });
  expect(await w.cli('wait', 'in/other.txt')).toMatchObject({
    code: 0,
    stdout: `${w.path('in/other.txt')}\n`,
    stderr: expect.stringMatching(/no rule/),
  });
  expect((await w.cli('wait', 'in/bad.txt')).code).toBe(1);
  expect((await w.cli('wait', 'out/b.txt')).code).toBe(2);
});

test('log --follow prints records as they come, from before there is a journal', async () => {
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1' });
  const follower = launch(['log', '--follow', '--json'], w.options);
  const daemon = await w.watch();
  await eventually(() => expect(follower.lines()).toHaveLength(1));
  w.drop({ 'b.txt': '2' });
  await eventually(() => expect([follower.lines().length, daemon.records().length]).toEqual([2, 2]));
  expect(daemon.records()).toEqual(follower.lines().map((record) => ({ ...record, level: 30, msg: 'move' })));
});

test('the daemon can be reached in a state folder too deep for a socket address', async () => {
  const w = workspace({ rules: MOVE_ALL }, {}, { state: `state/${'deep/'.repeat(30)}` });
  expect(await w.cli('status')).toMatchObject({ code: 1, stderr: expect.stringMatching(/not running/) });
  const daemon = await w.watch();
  expect((await w.status()).pid).toBe(daemon.child.pid);
});

test('a scheduled rule fires at its times only, and bundles what it finds', async () => {
  const rules = [
    { name: 'never', schedule: '0 0 29 2 *', when: { name: '*.txt' }, then: 'delete' },
    {
      name: 'often',
      schedule: '* * * * * *',
      when: { name: '*.log' },
      then: { compress: { bundle: true, to: '.', as: 'logs' } },
    },
  ];
  const w = workspace({ rules }, { 'a.log': '1', 'b.log': '2', 'c.txt': '3' });
  expect((await w.run()).lines).toEqual([]);
  await w.watch();
  await eventually(() => expect(Object.keys(w.tree()).sort()).toEqual(['in/c.txt', 'out/logs.tar.gz']));
  expect((await w.status()).inboxes[0].schedules).toMatchObject([
    { rule: 'never', next: expect.stringMatching(/-02-2[89]T/) },
    { rule: 'often' },
  ]);
});

test('after downtime a schedule has one catch-up run, and run --rule fires it by name', async () => {
  const rules = [{ name: 'yearly', schedule: '0 3 1 1 *', then: { move: '.' } }];
  const w = workspace({ rules }, { 'a.txt': '1' });
  const runs = (daemon) => daemon.lines().filter(({ msg }) => msg === 'scheduled run').length;
  const first = await w.watch();
  await first.stop();
  const db = connect(w.path('state/journal.db'));
  db.prepare(`UPDATE settings SET value = value - ? WHERE key LIKE 'schedule %'`).run(3 * 366 * DAY);
  db.close();

  const second = await w.watch();
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1' }));
  await w.status();
  await second.stop();
  w.drop({ 'b.txt': '2' });
  const third = await w.watch();
  await third.stop();
  expect([first, second, third].map(runs)).toEqual([0, 1, 0]);
  expect((await w.run('--rule', 'yearly')).lines).toMatchObject([{ from: w.path('in/b.txt') }]);
  expect(await w.run('--rule', 'yeerly')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Did you mean "yearly"/),
  });
});

test('a stalled download does not hold a schedule up', async () => {
  const w = workspace(
    { rules: [{ schedule: '* * * * * *', then: { move: '.' } }] },
    { 'a.zip': 'x', 'a.zip.part': 'x' },
  );
  const daemon = await w.watch();
  await daemon.said(/scheduled run/);
  w.drop({ 'b.txt': '1' });
  await eventually(() => expect(w.tree('out')).toEqual({ 'b.txt': '1' }));
});
