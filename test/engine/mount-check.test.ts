import { expect, onTestFinished, test, vi } from 'vitest';
import { MountCheck } from '../../src/engine/upkeep/mount-check.ts';
import { mountFuse } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';

test('a mount that is slow to answer is no cause for a warning until that lasts', async (context) => {
  needs(context, 'root', 'bindfs');
  const root = scratch({ 'disk/': '' });
  const view = `${root}/view`;
  await mountFuse(view, 'bindfs', '-f', `${root}/disk`);
  const clock = vi.spyOn(performance, 'now').mockReturnValue(1e9);
  onTestFinished(() => clock.mockRestore());
  const mounts = new MountCheck(() => new Promise<never>(() => undefined));
  expect((await mounts.check([view], true)).silent).toEqual([]);
  clock.mockReturnValue(1e9 + 5000);
  expect((await mounts.check([view], true)).silent).toEqual([view]);
});
