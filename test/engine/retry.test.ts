import { renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { backOff } from '../../src/commit/backoff.ts';
import { configIn, runOnce } from '../support/inline.ts';
import { eventually, workspace } from '../support/intray.ts';
import { scratch } from '../support/tree.ts';

const BLOCKED = { 'a.txt': '1', '../out/x': 'in the way' };
const INTO_X = [{ name: 'it', then: { move: 'x' } }];

test('each pause is four times the last, until the retries are spent', () => {
  let trouble;
  const inbox = { retries: 3, retryDelay: 2000 };
  const pauses = [1, 2, 3, 4].map(() => (trouble = backOff(trouble, { message: 'no' }, inbox, 0, {})).due);
  expect(pauses).toEqual([2000, 8000, 32_000, null]);
});

test('the back-off outlives a restart, and retry cuts it short', async () => {
  const w = workspace({ rules: INTO_X, retry_delay: '1h' }, BLOCKED);
  const failures = () => eventually(async () => (await w.status()).inboxes[0].failed[0] ?? expect.fail());
  const first = await w.watch();
  const failed = await failures();
  expect(failed).toMatchObject({ path: w.path('in/a.txt'), tries: 1 });
  await first.stop('SIGKILL');
  rmSync(w.path('out/x'));
  await w.watch();
  w.drop({ 'b.txt': '2' });
  await eventually(() => expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/x/b.txt': '2' }));
  expect(await failures()).toEqual(failed);
  await w.cli('retry', 'in/a.txt');
  await eventually(() => expect(w.tree('out')).toEqual({ 'x/a.txt': '1', 'x/b.txt': '2' }));
});

test('when retries are spent the file goes to failed, and retry brings it back', async () => {
  const w = workspace({ rules: INTO_X, retries: 2, retry_delay: '10ms', failed: 'failed' }, BLOCKED);
  const daemon = await w.watch();
  await eventually(() =>
    expect(daemon.records().map(({ status }) => status)).toEqual(['failed', 'failed', 'failed', 'done']),
  );
  expect(w.tree()).toEqual({ 'failed/a.txt': '1', 'out/x': 'in the way' });
  await daemon.stop();
  rmSync(w.path('out/x'));
  expect((await w.cli('retry')).code).toBe(0);
  expect(w.tree()).toEqual({ 'out/x/a.txt': '1' });
});

test('a retry goes on from the step that failed, even after a rename', async () => {
  const w = workspace(
    { rules: [{ name: 'it', then: [{ copy: 'backup' }, { move: 'x' }] }], retry_delay: '1h' },
    BLOCKED,
  );
  expect((await w.run()).code).toBe(1);
  rmSync(w.path('out/x'));
  await w.watch();
  renameSync(w.path('in/a.txt'), w.path('in/b.txt'));
  await eventually(async () =>
    expect((await w.status()).inboxes[0].failed).toMatchObject([{ path: w.path('in/b.txt') }]),
  );
  await w.cli('retry');
  await eventually(() => expect(w.tree()).toEqual({ 'out/backup/a.txt': '1', 'out/x/b.txt': '1' }));
});

test('a mended rule is tried at once, and its chain goes on with the mended step', async () => {
  const rules = (folder: string) => [{ name: 'it', then: [{ move: 'first' }, { move: folder }] }];
  const w = workspace({ rules: rules('x'), retry_delay: '1h' }, BLOCKED);
  const daemon = await w.watch();
  await eventually(() => expect(daemon.records()).toHaveLength(2));
  w.configure({ rules: rules('{{ category }}'), retry_delay: '1h' });
  await eventually(() =>
    expect(w.tree('out')).toEqual({ x: 'in the way', 'first/': '', 'Documents/a.txt': '1' }),
  );
});

test('a chain does not go on with another file that has taken the place of its own', async () => {
  const w = workspace({ rules: [{ name: 'it', then: [{ move: '.' }, { copy: 'x' }, 'delete'] }] }, BLOCKED);
  await w.run();
  rmSync(w.path('out/x'));
  renameSync(w.path('out/a.txt'), w.path('home/a.txt'));
  w.drop({ '../out/a.txt': 'another' });
  expect((await w.run()).lines).toMatchObject([
    { status: 'failed', error: expect.stringMatching(/replaced/) },
  ]);
  expect(w.tree()).toEqual({ 'out/a.txt': 'another' });
});

test('a missing value fails the file before its chain begins, and a default stands in', async () => {
  const rule = (name: string, to: string) => ({ when: { name }, then: [{ copy: 'backup' }, { move: to }] });
  const rules = [
    rule('a*', "{{ exif.date | date: '%Y' }}"),
    rule('b*', "{{ exif.date | date: '%Y' | default: 'Undated' }}"),
  ];
  const w = workspace({ rules }, { 'a.txt': '1', 'b.txt': '2' });
  const { code, lines } = await w.run();
  expect([code, lines.find(({ status }) => status === 'failed').error]).toEqual([
    1,
    expect.stringMatching(/has no exif\.date.*default/),
  ]);
  expect(w.tree()).toEqual({ 'in/a.txt': '1', 'out/backup/b.txt': '2', 'out/Undated/b.txt': '2' });
});

test("a failed file never gets another rule's actions when its own rule is removed", async () => {
  const other = { when: { extension: 'log' }, then: 'delete' };
  const w = workspace(
    { rules: [{ when: { extension: 'txt' }, then: { run: 'false' } }, other] },
    { 'thesis.txt': '1' },
  );
  await w.run();
  w.configure({ rules: [other] });
  expect([await w.run(), w.tree()]).toMatchObject([{ code: 0, lines: [] }, { 'in/thesis.txt': '1' }]);
});

test('a file that leaves while it waits in a bundle does not take the others with it', async () => {
  const root = scratch({ 'in/a.log': '1', 'in/b.log': '2' });
  const rules = [{ name: 'it', then: [{ copy: 'backup' }, { compress: { bundle: true, to: 'packed' } }] }];
  const before = (step: string, path) =>
    step === 'makeFolder' && path.endsWith('packed') && rmSync(`${root}/in/a.log`, { force: true });
  const { records } = await runOnce(configIn(root, { rules }), { before });
  expect(records.filter(({ action }) => action === 'compress')).toMatchObject([
    { from: `${root}/in/a.log`, status: 'skipped' },
    { from: `${root}/in/b.log`, status: 'done' },
  ]);
});
