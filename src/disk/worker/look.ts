import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isRemote, realPath } from '../mounts.ts';
import { exists, type FileStat, statEntry, statItem } from '../stat.ts';
import { walk } from '../walk.ts';
import { native } from '../../text/bytes.ts';
import { codeOf, messageOf } from '../../text/errors.ts';
import { isPartial, pageOf } from '../../text/temporary.ts';
import { isIgnored, isReachable, type Scope } from './scope.ts';
import { append, emptyList, type StatList } from './stat-list.ts';

export interface Listing {
  /** Differs when the folder has been made again, or mounted over. */
  identity: string;
  isRemote: boolean;
  items: StatList;
  partials: string[];
  /** What could not be looked into. */
  troubles: string[];
  /** The ctime of each folder from before it was listed. */
  ctimes: Map<string, number>;
}

export type Sight =
  | { kind: 'item'; stat: FileStat }
  | { kind: 'partial' | 'nothing' }
  /** Only a scan can tell what has happened there. */
  | { kind: 'unclear' };

/** All that an inbox holds. Throws if the inbox itself cannot be read. */
export function scan(scope: Scope): Listing {
  const { dev, ino, birthtimeMs, ctimeMs } = statSync(native(scope.root));
  // An inode number alone is soon used again.
  const identity = [dev, ino, birthtimeMs].join();
  const listing: Listing = {
    identity,
    isRemote: isRemote(scope.root),
    items: emptyList(),
    partials: [],
    troubles: [],
    ctimes: new Map([[scope.root, ctimeMs]]),
  };
  const onError = (path: string, error: unknown): void => {
    if (path === scope.root) throw error;
    if (codeOf(error) !== 'ENOENT') listing.troubles.push(messageOf(error));
  };
  const enter = ({ path }: { path: string }): boolean => {
    if (scope.folders !== 'descend' || isPartial(path) || isIgnored(scope, path) || isPageFolder(scope, path))
      return false;
    try {
      listing.ctimes.set(path, statEntry(path)?.ctime ?? NaN);
    } catch {
      // The walk reports it.
    }
    return true;
  };
  for (const { path, name, kind } of walk(scope.root, { enter, onError })) {
    if (isPartial(name)) listing.partials.push(path);
    if (!isTaken(scope, path, kind) || isIgnored(scope, path)) continue;
    try {
      const stat = statItem(path);
      if (stat) append(listing.items, path, stat);
    } catch (error) {
      onError(path, error);
    }
  }
  return listing;
}

/** What is now at each of the paths that events have named. */
export function look(scope: Scope, paths: string[]): Sight[] {
  const direct = new Map([[scope.root, true]]);
  return paths.map((path): Sight => {
    try {
      const found = isReachable(scope, path) ? statEntry(path) : undefined;
      if (!found) return { kind: 'nothing' };
      // No symlink is followed, not even one that has taken the place of a watched folder.
      const folder = dirname(path);
      if (!direct.has(folder)) direct.set(folder, realPath(folder) === folder);
      if (!direct.get(folder)) return { kind: 'nothing' };
      if (isIgnored(scope, path)) return { kind: isPartial(path) ? 'partial' : 'nothing' };
      for (let above = folder; scope.pages && above !== scope.root; above = dirname(above))
        if (isPageFolder(scope, above)) return { kind: 'unclear' };
      if (!isTaken(scope, path, found.kind))
        return { kind: found.kind === 'folder' && scope.folders === 'descend' ? 'unclear' : 'nothing' };
      const stat = found.kind === 'file' ? found : statItem(path);
      return stat ? { kind: 'item', stat } : { kind: 'nothing' };
    } catch {
      return { kind: 'unclear' };
    }
  });
}

function isTaken(scope: Scope, path: string, kind: FileStat['kind']): boolean {
  if (kind !== 'folder') return kind === 'file';
  return scope.folders === 'whole' || (scope.partials && isPartial(path)) || isPageFolder(scope, path);
}

function isPageFolder({ pages }: Scope, path: string): boolean {
  const page = pages ? pageOf(path) : undefined;
  return page !== undefined && ['html', 'htm'].some((ext) => exists(`${page}.${ext}`));
}
