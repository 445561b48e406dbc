import { once } from 'node:events';
import { appendFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { fileByHand, leftovers } from '../../src/operations/by-hand.ts';
import { preview } from '../../src/operations/preview.ts';
import { configIn, inline } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { readTree, scratch } from '../support/tree.ts';

const BLOCKED = { 'a.txt': '1', '../out/x': 'in the way' };
const INTO_X = [{ name: 'it', then: { move: 'x' } }];

test('on_failure is done once, when the retries are spent, with the error', async () => {
  const on_failure = [{ run: ['sh', '-c', 'echo "$1: $2" >> ../heard', 'sh', '{{ name }}', '{{ error }}'] }];
  const w = workspace({ rules: INTO_X, retries: 1, on_failure }, BLOCKED);
  await w.run();
  expect(w.tree().heard).toBeUndefined();
  await w.run();
  await w.run();
  expect(w.tree().heard).toMatch(/^a\.txt: .*a folder is needed[^\n]*\n$/);
  w.configure({ rules: INTO_X, on_failure: [{ move: 'y' }] });
  expect(await w.run()).toMatchObject({ code: 2, stderr: expect.stringMatching(/but not move/) });
});

test('an inbox that has been away for ten minutes is reported once', async () => {
  const posts = [];
  const server = createServer(async (request, response) =>
    response.end(void posts.push(await json(request))),
  );
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const root = scratch();
  const on_failure = [{ webhook: `http://127.0.0.1:${server.address().port}` }];
  let later = 0;
  await inline(
    configIn(root, { rules: MOVE_ALL, rescan: '50ms', on_failure }),
    { once: false, now: () => Date.now() + later },
    async (engine) => {
      await engine.start();
      await sleep(400);
      expect(posts).toEqual([]);
      await eventually(() => expect([(later += 600_000), posts.length][1]).toBe(1));
      await sleep(400);
    },
  );
  expect(posts).toMatchObject([
    { id: null, from: `${root}/in`, status: 'failed', error: expect.stringMatching(/missing/) },
  ]);
});

test('a dismissed file is off the list and left alone until it changes', async () => {
  const w = workspace({ rules: INTO_X, retries: 0 }, { ...BLOCKED, 'b.txt': '2' });
  await w.run();
  expect([(await w.cli('dismiss', 'in/a.txt')).code, (await w.cli('dismiss', 'in/none')).code]).toEqual([
    0, 1,
  ]);
  await w.watch();
  await eventually(async () =>
    expect((await w.status()).inboxes[0].failed).toMatchObject([{ path: w.path('in/b.txt') }]),
  );
  rmSync(w.path('out/x'));
  await w.cli('retry');
  await eventually(() => expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/x/b.txt': '2' }));
  appendFileSync(w.path('in/a.txt'), '+');
  await eventually(() => expect(w.tree('out')['x/a.txt']).toBe('1+'));
});

test('retry --dry-run shows what restored and failed files would do, and changes nothing', async () => {
  const w = workspace(
    { rules: [{ when: { name: 'b*' }, then: { move: '.' } }, ...INTO_X], retries: 0, failed: 'failed' },
    { ...BLOCKED, 'b.txt': '2' },
  );
  const { lines } = await w.run();
  await w.cli('undo', String(lines.find(({ from }) => from.endsWith('b.txt')).id));
  rmSync(w.path('out/x'));
  const before = w.tree();
  const planned = (await w.cli('retry', '--dry-run', '--json')).lines.map(
    ({ status, to }) => `${status} ${to}`,
  );
  expect(planned.sort()).toEqual([`planned ${w.path('out/b.txt')}`, `planned ${w.path('out/x/a.txt')}`]);
  expect([w.tree(), (await w.run()).lines]).toEqual([before, []]);
});

test('a failed folder that is an inbox fires', async () => {
  const inboxes = [
    { path: 'in', into: 'out', settle: '0s', retries: 0, failed: 'failed', rules: INTO_X },
    { path: 'failed', into: 'out', settle: '0s', rules: [{ then: { move: 'rescued' } }] },
  ];
  const w = workspace({}, BLOCKED, { inboxes });
  await w.run();
  expect([w.tree('out')['rescued/a.txt'], (await w.cli('retry')).stderr]).toEqual([
    '1',
    expect.stringMatching(/No file has failed/),
  ]);
});

test('scan asks the daemon for a pass, with a scheduled rule if one is named, and run suggests it', async () => {
  const w = workspace(
    { rules: [{ name: 'yearly', schedule: '0 3 1 1 *', then: { move: '.' } }], watch: 'poll' },
    { 'a.txt': '1' },
  );
  await w.watch();
  expect(await w.run()).toMatchObject({ code: 3, stderr: expect.stringMatching(/intray scan/) });
  expect(await w.cli('scan', '--json')).toMatchObject({ code: 0, lines: [] });
  expect(await w.cli('scan', 'in', '--rule', 'yearly', '--json')).toMatchObject({
    code: 0,
    lines: [{ to: w.path('out/a.txt') }],
  });
  expect([(await w.cli('scan', 'nope')).code, (await w.cli('scan', '--rule', 'nope')).code]).toEqual([2, 2]);
});

test("run's summary goes by rule and destination", async () => {
  const w = workspace(
    { rules: [{ name: 'by kind', then: { move: '{{ ext }}' } }] },
    { 'a.txt': '1', 'b.txt': '2', 'c.md': '3' },
  );
  expect((await w.cli('run')).stdout).toMatch(
    /\nby kind\n +2 {2}move to out\/txt\n +1 {2}move to out\/md\n\n3 done\.\n$/,
  );
});

test('a leftover can be previewed under other rules, and filed by hand', async () => {
  const root = scratch({ 'in/a.txt': '1' });
  const other = configIn(root, { rules: MOVE_ALL, settle: '1h' });
  await inline(
    configIn(root, { rules: [{ when: { name: 'none' }, then: 'trash' }] }),
    { once: false },
    async (engine) => {
      await engine.start();
      await eventually(() =>
        expect(leftovers(engine, `${root}/in`)).toMatchObject([{ path: `${root}/in/a.txt` }]),
      );
      expect(await preview(other, engine.services, `${root}/in`)).toMatchObject([
        { status: 'planned', to: `${root}/out/a.txt` },
      ]);
      expect(await fileByHand(engine, `${root}/in/a.txt`, other.inboxes[0].rules[0])).toMatchObject([
        { status: 'done' },
      ]);
    },
  );
  expect(readTree(`${root}/out`)).toEqual({ 'a.txt': '1' });
});
