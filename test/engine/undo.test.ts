import { appendFileSync, rmSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';

const BY_KIND = [
  { name: 'text', when: { extension: 'txt' }, then: [{ rename: 'n {{ name }}' }, { move: 'text/deep' }] },
  { name: 'rest', then: { compress: 'rest' } },
];

test('an id undoes its whole chain, on record, and removes only the folders that were made for it', async () => {
  const w = workspace({ rules: BY_KIND }, { 'a.txt': '1', 'b.txt': '2', '../out/': '' });
  const { lines } = await w.run();
  const [first, second] = ['a', 'b'].map(
    (name) => lines.find(({ from }) => from === w.path(`in/${name}.txt`)).id,
  );
  const undone = await w.cli('undo', '--json', `${first}`);
  expect(undone).toMatchObject({
    code: 0,
    lines: [
      { action: 'undo', status: 'done' },
      { undoes: first, to: w.path('in/a.txt') },
    ],
  });
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/text/deep/n b.txt': '2' });
  expect((await w.log('a.txt')).map(({ action, status }) => `${action} ${status}`)).toEqual([
    'rename undone',
    'move undone',
    'undo done',
    'undo done',
  ]);
  await w.cli('undo', `${second}`);
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'in/b.txt': '2', 'out/': '' });
});

test('--last, --rule and --since each choose their own, and --dry-run changes nothing', async () => {
  const w = workspace({ rules: BY_KIND }, { 'a.txt': '1', 'b.bin': '2' });
  await w.run();
  w.drop({ 'c.txt': '3' });
  await w.run();
  const before = w.tree();
  const planned = await w.cli('undo', '--since', '1h', '--dry-run', '--json');
  expect(planned.lines.map(({ status }) => status)).toEqual(Array(5).fill('planned'));
  expect(w.tree()).toEqual(before);

  await w.cli('undo', '--last');
  expect(Object.keys(w.tree('in'))).toEqual(['c.txt']);
  expect((await w.cli('undo', '--last')).stdout).toBe('Nothing to undo.\n');
  await w.cli('undo', '--rule', 'rest');
  expect(Object.keys(w.tree('in')).sort()).toEqual(['b.bin', 'c.txt']);
  await w.cli('undo', '--since', '2020-01-01');
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'in/b.bin': '2', 'in/c.txt': '3' });
});

test.for([{ move: '.' }, { copy: '.' }, { compress: '.' }])(
  'after %j, a result that was edited stays, and undo says so',
  async (then) => {
    const w = workspace({ rules: [{ then }] }, { 'a.txt': '1' });
    appendFileSync((await w.run()).lines[0].to, 'edited');
    const before = w.tree();
    expect(await w.cli('undo', '--last')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/has changed since/),
    });
    expect(w.tree()).toEqual(before);
  },
);

test('when the old name is taken, both files are kept, and undo says so', async () => {
  const w = workspace({ rules: BY_KIND }, { 'a.txt': 'old' });
  await w.run();
  w.drop({ 'a.txt': 'new', 'n a.txt': 'other' });
  expect(await w.cli('undo', '--last')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/a \(1\)\.txt.*is taken now/),
  });
  expect(w.tree()).toEqual({ 'in/a.txt': 'new', 'in/n a.txt': 'other', 'in/a (1).txt': 'old' });
});

test('a copy that has become the only one is not removed', async () => {
  const w = workspace({ rules: [{ then: { copy: '.' } }] }, { 'a.txt': '1' });
  await w.run();
  rmSync(w.path('in/a.txt'));
  expect(await w.cli('undo', '--last')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/only copy/),
  });
  expect(w.tree()).toEqual({ 'out/a.txt': '1' });
});

test('delete cannot be undone, and keeps the copy before it in place', async () => {
  const w = workspace({ rules: [{ then: [{ copy: '.' }, 'delete'] }] }, { 'a.txt': '1' });
  expect((await w.cli('run', '--dry-run')).stdout).toMatch(/delete.*cannot be undone/);
  await w.run();
  expect(await w.cli('undo', '--last')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/deleted for good/),
  });
  expect(w.tree()).toEqual({ 'out/a.txt': '1' });
});

test('with the daemon running, a restored file stays until it changes or is retried', async () => {
  const w = workspace({ rules: MOVE_ALL, rescan: '20ms' }, { 'a.txt': '1', 'b.txt': '2' });
  const daemon = await w.watch();
  await eventually(() => expect(daemon.records()).toHaveLength(2));
  expect(statSync(w.path('state/control.sock')).mode & 0o777).toBe(0o600);
  expect((await w.cli('undo', '--last')).code).toBe(0);
  await eventually(async () => expect((await w.status()).inboxes[0].counts.restored).toBe(2));
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'in/b.txt': '2' });
  appendFileSync(w.path('in/a.txt'), '+');
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1+', 'in/b.txt': '2' }));
  await w.cli('retry');
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': '1+', 'out/b.txt': '2' }));
});

test('undo works while the rules are broken', async () => {
  const w = workspace({ rules: MOVE_ALL }, { 'a.txt': '1' });
  await w.run();
  w.configure({ rules: [{ then: 'nonsense' }] });
  await w.cli('undo', '--last');
  w.configure({ rules: MOVE_ALL });
  await w.run();
  expect(w.tree()).toEqual({ 'in/a.txt': '1' });
});

test.for([[], ['99'], ['x'], ['--since', 'soon']].map((args) => ({ args })))(
  'undo $args is bad usage',
  async ({ args }) => {
    expect((await workspace({ rules: MOVE_ALL }).cli('undo', ...args)).code).toBe(2);
  },
);
