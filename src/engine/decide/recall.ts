import { sameButCtime, sameVersion, type FileStat } from '../../disk/stat.ts';
import type { Memory, Seen, SeenFile } from '../../journal/seen.ts';
import { isWithin } from '../../text/names.ts';

export interface Recollection {
  memory: Memory;
  /** The row of this version of the file, perhaps under its former name. */
  row?: SeenFile;
  /** It looks the same but has been touched, so its hash must decide whether `memory` holds. */
  isDoubtful?: boolean;
}

/** Works out from the journal whether a file is new, changed, renamed, or just as it was. */
export function recall(
  seen: Seen,
  root: string,
  entry: { path: string; stat: FileStat; arrived: number; quietSince?: number },
  isPresent: (path: string, ino: number) => boolean = () => true,
): Recollection {
  const { path, stat } = entry;
  // Otherwise this is a second link to it.
  const hasLeft = (row: SeenFile): boolean =>
    row.gone || stat.links === 1 || !isPresent(row.path, row.version.ino);
  const rows = seen.near(path, stat.ino);
  const here = rows.filter((row) => row.path === path);
  const same = here.find(({ version }) => sameButCtime(version, stat));
  const renamed = same
    ? undefined
    : rows.find((row) => sameButCtime(row.version, stat) && isWithin(root, row.path) && hasLeft(row));
  // A disk that is mounted again, or a folder that is restored, may give the same file another inode.
  const row =
    same ?? renamed ?? here.find(({ version }) => version.size === stat.size && version.mtime === stat.mtime);
  // The undo of a merge brings a folder back file by file.
  if (!row && stat.kind === 'folder' && seen.hasRestoredIn(path, Math.floor(stat.ctime)))
    return { memory: { ...newcomer(entry).memory, restored: true } };
  if (!row) {
    const earlier = here.find(({ gone }) => !gone);
    return earlier
      ? { memory: changed(earlier.memory, Math.max(entry.arrived, entry.quietSince ?? 0)) }
      : newcomer(entry);
  }
  if (sameVersion(row.version, stat) && !renamed) return { row, memory: row.memory };
  const { memory } = row;
  const isDoubtful = typeof memory.sha256 === 'string';
  const facts = isDoubtful || renamed ? memory.facts : undefined;
  return {
    row,
    isDoubtful,
    memory: renamed ? { ...memory, facts, event: 'renamed', placedBy: undefined } : { ...memory, facts },
  };
}

export function newcomer({ arrived }: { arrived: number }): Recollection {
  return { memory: { arrived, event: 'created', fired: [] } };
}

export function changed({ arrived, filedAs }: Memory, since: number): Memory {
  return { arrived, since, event: 'changed', fired: [], filedAs };
}
