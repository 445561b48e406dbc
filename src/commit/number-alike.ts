import { basename } from 'node:path';
import { companionPath } from '../disk/write/naming.ts';
import type { Disk } from '../disk/worker/tasks.ts';
import { childOf, fold, numberedName } from '../text/names.ts';
import { endingOf } from '../text/sets.ts';
import type { Work } from './work.ts';

/**
 * For a set whose files are moved each by itself, the leader's work first. Where one of their names is taken, it gives
 * them all one number, or some would join another set.
 */
export async function numberAlike(works: Work[], disk: Disk): Promise<Work[]> {
  const files = works.flatMap(({ operation: { to, sources } }) =>
    typeof to === 'object' ? [{ to, at: sources[0].path, wanted: childOf(to.folder, to.name ?? '') }] : [],
  );
  const [leader] = files;
  if (!leader || files.length === 1) return works;
  for (let number = 0, isTaken = true; isTaken; number++) {
    const target = childOf(leader.to.folder, numberedName(basename(leader.wanted), number));
    isTaken = false;
    for (const { to, at, wanted } of files) {
      const ending = endingOf(wanted, leader.wanted);
      if (ending === undefined) continue;
      const path = number === 0 ? wanted : companionPath(ending, leader.wanted, target);
      to.name = basename(path);
      isTaken ||= fold(path) !== fold(at) && (await disk('stat', path).catch(() => undefined)) !== undefined;
    }
  }
  return works;
}
