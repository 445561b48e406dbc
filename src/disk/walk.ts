import { type Dirent, readdirSync } from 'node:fs';
import { fromNative, native } from '../text/bytes.ts';

export type EntryKind = 'file' | 'folder' | 'link' | 'special';

export interface WalkEntry {
  path: string;
  name: string;
  kind: EntryKind;
}

export interface WalkOptions {
  /** Whether to go into a folder. Default: always. */
  enter?: (folder: WalkEntry) => boolean;
  /** Told of each folder that cannot be listed; the walk then goes on. Default: throw. */
  onError?: (folder: string, error: unknown) => void;
}

/** Everything below a folder, a folder before its contents. Symlinks are never followed. */
export function* walk(root: string, { enter, onError }: WalkOptions = {}): Generator<WalkEntry> {
  const pending = [root];
  for (let folder = pending.pop(); folder !== undefined; folder = pending.pop()) {
    let listing: Dirent<string | Buffer>[];
    try {
      listing = list(folder);
    } catch (error) {
      if (!onError) throw error;
      onError(folder, error);
      continue;
    }
    const prefix = folder.endsWith('/') ? folder : `${folder}/`;
    const below: string[] = [];
    for (const dirent of listing) {
      const name = fromNative(dirent.name);
      const entry = { path: prefix + name, name, kind: kindOf(dirent) };
      yield entry;
      if (entry.kind === 'folder' && (enter?.(entry) ?? true)) below.push(entry.path);
    }
    for (const path of below.reverse()) pending.push(path);
  }
}

export function kindOf(entry: Pick<Dirent, 'isFile' | 'isDirectory' | 'isSymbolicLink'>): EntryKind {
  if (entry.isFile()) return 'file';
  if (entry.isDirectory()) return 'folder';
  return entry.isSymbolicLink() ? 'link' : 'special';
}

// Names as strings are cheaper; bytes are asked for only where a name did not decode.
function list(folder: string): Dirent<string | Buffer>[] {
  const path = native(folder);
  if (typeof path === 'string') {
    const listing = readdirSync(path, { withFileTypes: true });
    if (!listing.some(({ name }) => name.includes('\ufffd'))) return listing;
  }
  return readdirSync(Buffer.from(path), { withFileTypes: true, encoding: 'buffer' });
}
