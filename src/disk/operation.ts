import { codeOf, messageOf } from '../text/errors.ts';
import type { Numbering } from '../text/names.ts';
import type { Digest } from './digest.ts';
import type { FileStat } from './stat.ts';

/** A file or folder, as it was when it was hashed. */
export interface HashedFile {
  path: string;
  stat: FileStat;
  /** Null only for a file that could not be read. */
  sha256: string | null;
}

export type Original = Pick<HashedFile, 'path' | 'sha256'>;

/** A source that was not removed but hidden, in case an unseen program writes on. */
export interface KeptSource {
  path: string;
  item: HashedFile;
  /** Where it goes back to if that happens. */
  home: string;
  due: number;
  /** The inode of its folder, which tells whether its disk is there. */
  folder: number | undefined;
}

export interface Stamp {
  mode: number;
  mtime: number;
  uid: number;
  gid: number;
}

export type OnConflict = 'rename' | 'skip' | 'replace' | 'keep_newer' | 'deduplicate' | 'merge';

export interface Destination {
  /** With `together`: the stem that it came with. Under any other it keeps clear of other photos. */
  ownStem?: string;
  folder: string;
  /** Absent where the recipe decides it. */
  name?: string;
  onConflict: OnConflict;
  numbering?: Numbering;
  /** Files that will follow the source, and need free names too. One without an `ending` keeps its name. */
  companions?: { file: HashedFile; ending?: string }[];
}

/** How to make something new from the sources. */
export type Recipe =
  | { kind: 'copy' }
  | { kind: 'link'; hard: boolean }
  | { kind: 'checksum' }
  | { kind: 'pack'; format: string; level?: number; names: string[] }
  | { kind: 'unpack'; encoding?: string }
  | { kind: 'restore'; format: string; name: string; sha256: string };

/** One change to the disk, as plain data. Every action that touches files is one of these. */
export interface Operation {
  sources: [HashedFile, ...HashedFile[]];
  /** Where the source goes, or what the recipe made of it. */
  to?: Destination | 'trash';
  recipe?: Recipe;
  /** Whether the sources are gone afterwards. */
  consumes: boolean;
  /** The source goes only because this other file exists, so that must still be there once it has gone. */
  original?: Original;
  /** Where writers cannot be seen: how long a source must have been still before it is really removed. */
  patience?: number;
  /** A new mode for the source. */
  mode?: number;
  /** For undo: what the source had, which an archive or another file system may not have kept. */
  unstamp?: Stamp;
  /** For undo: the names to give back inside a folder, by the path below it that each has now. */
  names?: Record<string, string>;
  /** A file of our own that is obsolete once the operation is done. */
  obsoletes?: string;
}

/** An operation with its paths chosen. Journals hold these, so fields may be added but never changed. */
export interface Intent {
  operation: Operation;
  /** Makes this intent's temporary names. */
  token: string;
  /** The destination, with its symlinks resolved. */
  folder?: string;
  /** The folders that must be made for it, outermost first. */
  missing?: string[];
  target?: string;
  companionTargets?: string[];
  /** The target is the source's own name in other letter case, on a disk that ignores that. */
  respells?: boolean;
  /** Whether what now has the target's name must first go to the trash. */
  displaces?: boolean;
  /** The record that the trash keeps beside each entry. */
  trashInfo?: { path: string; text: string };
  /** Set once the temporary file is whole, flushed and checked. */
  staged?: Staged;
}

export interface Staged extends Digest {
  isFolder: boolean;
  /** The name that the recipe decided on. */
  name?: string;
  warning?: string;
  /** What the destination would not keep. */
  refused?: string[];
  /** The names that were changed inside a folder, as `Operation.names` takes them. */
  names?: Record<string, string>;
}

export interface Failure {
  status: 'failed';
  code?: string;
  message: string;
}

export interface Done {
  status: 'done';
  /** What now stands at the target. */
  result?: HashedFile;
  /** The files in the result, if it is a folder. */
  members?: HashedFile[];
  /** For each source: how it stands now, if it is still there. */
  left: (HashedFile | null)[];
  kept?: KeptSource[];
  warning?: string;
}

export type Outcome =
  | Done
  | Failure
  | { status: 'skipped'; reason: string; target?: string; goesOn?: boolean }
  /** The source is no longer the version that the plan was made for. Nothing was done. */
  | { status: 'changed'; /** Of several sources: which have not. */ intact?: boolean[] }
  /** The original has changed, or is the source by another path. Nothing was done. */
  | { status: 'no original' }
  /** The same bytes are at the destination: one path for the source, and one for each companion. Nothing was done. */
  | { status: 'duplicate'; originals: string[] }
  /** The source is to join the folder at the target, part by part. Nothing was done. */
  | { status: 'merge'; target?: string; parts: HashedFile[] }
  /** What was done cannot be told or completed yet, so the intent stays in the journal. */
  | { status: 'open'; reason: string }
  /** Other work is using the name. Nothing was done. */
  | { status: 'busy' }
  /** Nothing was done, and another try is in order at once. */
  | { status: 'again'; acrossDevices?: boolean };

export function failure(error: unknown): Failure {
  return { status: 'failed', code: codeOf(error), message: messageOf(error) };
}

/** Where the new file is written before it gets its name. */
export function stagingPath({ folder, token }: Intent): string {
  return `${folder ?? ''}/.intray-${token}.tmp`;
}
