import { basename, dirname } from 'node:path';
import { childOf, fold, numberedName, splitName } from '../../text/names.ts';

/**
 * Where a companion goes when its leader goes `from` one path `to` another: beside it, under its new stem. The
 * `ending` is what follows the stem in the companion's name.
 */
export function companionPath(ending: string, from: string, to: string): string {
  const [old, { stem, ext }] = [splitName(basename(from)).ext, splitName(basename(to))];
  // a.NEF.xmp goes on naming its leader in full.
  const namesLeader = old !== '' && fold(ending).startsWith(fold(`.${old}.`));
  const name = namesLeader ? `${stem}${ext && `.${ext}`}${ending.slice(old.length + 1)}` : stem + ending;
  return childOf(dirname(to), numberedName(name, 0));
}

/** A free number just after a taken one, in a number of looks that grows with its logarithm. */
export function firstFree(isTaken: (number: number) => boolean): number {
  let taken = 0;
  let free = 1;
  for (; isTaken(free); free *= 2) taken = free;
  while (free - taken > 1) {
    const middle = Math.floor((taken + free) / 2);
    if (isTaken(middle)) taken = middle;
    else free = middle;
  }
  return free;
}
