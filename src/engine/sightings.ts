import type { Listing, Sight } from '../disk/worker/look.ts';
import { hasVersionAt, statAt } from '../disk/worker/stat-list.ts';
import { isPartial } from '../text/temporary.ts';
import type { Items } from './items.ts';
import { jobOf } from './state.ts';

// Keeps the table true to what a watcher reports.

/** A scan is the truth. Without a listing, the inbox counts as empty. */
export function takeListing(items: Items, root: string, listing: Listing | undefined): void {
  const paths = listing?.items.paths ?? [];
  const freed = items.neighbours(root)?.setPartials(listing?.partials ?? []) ?? [];
  items.queue(root).trustsTimes = !listing?.isRemote;
  const before = [...items.all()].filter(({ home, path }) => home === root && items.at(path) !== undefined);
  let known = 0;
  paths.forEach((path, index) => {
    const item = items.at(path);
    if (item) known++;
    if (listing && (!item || !hasVersionAt(listing.items, index, item.stat)))
      items.observe(root, path, statAt(listing.items, index));
  });
  const listed = known < before.length ? new Set(paths) : undefined;
  for (const item of before) {
    if (listed && !listed.has(item.path)) items.observe(root, item.path, undefined);
    // Its marker may have come without an event.
    else if (item.state.name === 'held' && item.state.until === Infinity && !jobOf(item.state))
      items.wake(item.path);
  }
  for (const path of freed) items.wake(path);
}

export function takeSights(items: Items, root: string, paths: string[], sights: Sight[]): void {
  const near = items.neighbours(root);
  const woken = paths.flatMap((path, index) => {
    const sight = sights[index];
    items.observe(root, path, sight?.kind === 'item' ? sight.stat : undefined);
    if (isPartial(path))
      return near?.setPartial(path, sight?.kind === 'partial' || sight?.kind === 'item') ?? [];
    return [...(near?.markedBy(path) ?? [])]
      .flatMap((marked) => [marked, near?.leaderOf(marked) ?? marked])
      .filter((marked) => items.at(marked)?.state.name === 'held');
  });
  for (const path of woken) items.wake(path);
}
