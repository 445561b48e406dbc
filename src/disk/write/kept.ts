import { dirname } from 'node:path';
import { DAY } from '../../text/units.ts';
import { flushAll, folderOf, removeAll, renameNumbered, succeeds } from './change.ts';
import { digest } from '../digest.ts';
import type { KeptSource } from '../operation.ts';
import { statEntry, statItem } from '../stat.ts';
import type { System } from '../system.ts';

export type KeptFate = 'stays' | 'gone' | { restored: string; size: number };

// A source that seems gone may be on a disk that is away.
const AWAY_MS = 30 * DAY;

/** Puts back the kept sources that have been written to, and removes those that are due. */
export function reviewKept(system: System, sources: KeptSource[], now: number): KeptFate[] {
  const fates = sources.map((source): KeptFate => {
    try {
      return review(system, source, now);
    } catch {
      return 'stays';
    }
  });
  const changed = sources.flatMap(({ path }, index) => {
    const fate = fates[index] ?? 'stays';
    if (fate === 'stays') return [];
    return fate === 'gone' ? [path] : [path, fate.restored];
  });
  flushAll(system, changed.map(folderOf));
  return fates;
}

function review(system: System, { path, item, home, due, folder }: KeptSource, now: number): KeptFate {
  const [stat, doomed] = [statItem(path), `${path}.gone`];
  if (!stat) {
    removeAll(system, doomed);
    return statEntry(dirname(path))?.ino === folder || now > due + AWAY_MS ? 'gone' : 'stays';
  }
  const looksSame = (): boolean => {
    const { size, newest, mtime } = statItem(path) ?? stat;
    return size === item.stat.size && (newest ?? mtime) === (item.stat.newest ?? item.stat.mtime);
  };
  if (now < due && looksSame()) return 'stays';
  if ((item.sha256 === null || (looksSame() && digest(path).sha256 === item.sha256)) && looksSame()) {
    // Half a folder must never be mistaken for a changed one, and put back.
    system.rename(path, doomed);
    removeAll(system, doomed);
    return 'gone';
  }
  let restored = '';
  const moveTo = (place: string): string =>
    (restored = renameNumbered(system, path, place, stat.kind === 'folder'));
  if (!succeeds(() => moveTo(home), ['ENOENT', 'EXDEV'])) moveTo(item.path);
  return { restored, size: stat.size };
}
