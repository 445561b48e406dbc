import { appendFileSync, closeSync, openSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DAY } from '../../src/text/units.ts';
import { configIn, runOnce } from '../support/inline.ts';
import { MOVE_ALL, workspace } from '../support/intray.ts';
import { problemsOf, withRules } from '../support/rules.ts';
import { readTree, scratch } from '../support/tree.ts';

const after = (days: number) => ({ now: () => Date.now() + days * DAY });

test('a partial download is abandoned once it has been seen unchanged and closed for long enough', async () => {
  const root = scratch({ 'in/a.zip.part': 'a', 'in/a.zip': '', 'in/b.crdownload': 'b', 'in/c.part': 'c' });
  const rules = (name: string) => [
    ...MOVE_ALL,
    { name, when: { abandoned: '7d' }, then: { move: 'broken' } },
  ];
  await runOnce(configIn(root, { rules: rules('one') }));
  appendFileSync(`${root}/in/b.crdownload`, 'more');
  await runOnce(configIn(root, { rules: rules('edited') }), after(6));
  expect(readTree(`${root}/out`)).toEqual({});
  const fd = openSync(`${root}/in/c.part`, 'r');
  await runOnce(configIn(root, { rules: rules('edited') }), after(8));
  closeSync(fd);
  expect(readTree(`${root}/out`)).toEqual({ 'broken/a.zip.part': 'a', 'broken/a.zip': '' });
});

test('what an abandoned download claims is never deleted', async () => {
  const root = scratch({ 'in/a.iso.aria2': 'pieces', 'in/a.iso': 'data' });
  await runOnce(configIn(root, { rules: [{ when: { abandoned: '0s' }, then: 'delete' }] }));
  expect(readTree(`${root}/in`)).toEqual({ 'a.iso': 'data' });
});

test('half of a download is not filed when its control file has been deleted', async () => {
  const root = scratch({
    'in/a.iso.aria2': 'pieces',
    'in/a.iso': 'half',
    'in/b.zip.part': 'b',
    'in/b.zip': 'older',
  });
  const config = configIn(root, { rules: [{ when: { abandoned: '0s' }, then: 'delete' }, ...MOVE_ALL] });
  await runOnce(config);
  await runOnce(config, after(1));
  expect([readTree(`${root}/in`), readTree(`${root}/out`)]).toEqual([
    { 'a.iso': 'half' },
    { 'b.zip': 'older' },
  ]);
  appendFileSync(`${root}/in/a.iso`, ' and the rest');
  await runOnce(config, after(2));
  expect(readTree(`${root}/out`)).toMatchObject({ 'a.iso': 'half and the rest' });
});

test.for(['not: { abandoned: 1d }', 'any: [{ name: a }, { all: { abandoned: 1d } }]'])(
  '%s is refused',
  (when) => {
    expect(problemsOf(() => withRules(`- when: { ${when} }\n  then: trash`))).toEqual([
      expect.stringMatching(/cannot stand under/),
    ]);
  },
);

test('prune removes only the folders that filing has emptied', async () => {
  const w = workspace(
    { rules: MOVE_ALL, folders: 'descend', prune: true },
    { 'a/b/1.txt': '1', 'c/2.txt': '2', 'c/x.part': '', 'empty/': '' },
  );
  await w.run();
  expect(w.tree('in')).toEqual({ 'c/x.part': '', 'empty/': '' });
});

test("hidden takes dot-files, but not other tools' files", async () => {
  const left = Object.fromEntries(
    ['.DS_Store', '._a', '.nfs0001', '.a.pdf.2hG7f6', '.intray-1.tmp', '.stversions/a'].map((name) => [
      name,
      'x',
    ]),
  );
  const w = workspace(
    { rules: MOVE_ALL, hidden: true, folders: 'descend' },
    { ...left, '.bashrc': '1', '.config/a.txt': '2' },
  );
  await w.run();
  expect([w.tree('out'), w.tree('in')]).toEqual([
    { '.bashrc': '1', 'a.txt': '2' },
    { ...left, '.config/': '' },
  ]);
});

test('a whole folder waits for a marker inside it, which goes with it', async () => {
  const inbox = { rules: MOVE_ALL, folders: 'whole', ready_file: '{{ name }}/_SUCCESS' };
  const w = workspace(inbox, { 'a/1.csv': '1', 'a/_SUCCESS': '', 'b/1.csv': '2' });
  await w.run();
  expect(w.tree()).toEqual({ 'out/a/1.csv': '1', 'out/a/_SUCCESS': '', 'in/b/1.csv': '2' });
  w.configure({ ...inbox, folders: 'ignore' });
  expect(await w.run()).toMatchObject({ code: 2, stderr: expect.stringMatching(/needs "folders: whole"/) });
});
