import { expect, test } from 'vitest';
import { scan } from '../../src/disk/worker/look.ts';
import { FolderTimes } from '../../src/inbox/folder-times.ts';
import { scopeOf } from '../../src/inbox/scope.ts';
import { configIn } from '../support/inline.ts';
import { MOVE_ALL } from '../support/intray.ts';
import { scratch, writeTree } from '../support/tree.ts';

function scanned(secondsLater: number) {
  const root = scratch({ 'in/deep/a.txt': '1' });
  const times = new FolderTimes();
  const [inbox] = configIn(root, { folders: 'descend', rules: MOVE_ALL }).inboxes;
  times.note(scan(scopeOf(inbox)), Date.now() + secondsLater * 1000);
  return { root, times };
}

test('nine rescans of ten are left out while no folder changes', async () => {
  const { times } = scanned(60);
  const spared = [];
  while (await times.areUnchanged()) spared.push(true);
  expect(spared).toHaveLength(9);
});

test('none is left out of folders that had just changed, or after a new name in a subfolder', async () => {
  expect(await scanned(0).times.areUnchanged()).toBe(false);
  const { root, times } = scanned(60);
  await new Promise((resume) => setTimeout(resume, 20));
  writeTree(root, { 'in/deep/b.txt': '2' });
  expect(await times.areUnchanged()).toBe(false);
});
