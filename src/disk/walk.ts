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
export function* walk(root: string, options?: WalkOptions): Generator<WalkEntry> {
  for (const { folder, dirents } of listings(root, options)) {
    for (const dirent of dirents) yield entryOf(folder, dirent);
  }
}

/** The same walk, a folder at a time. Its path ends in a slash. */
export function* listings(
  root: string,
  { enter, onError }: WalkOptions = {},
): Generator<{ folder: string; dirents: Dirent<string | Buffer>[] }> {
  const pending = [root];
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    let dirents: Dirent<string | Buffer>[];
    try {
      dirents = list(path);
    } catch (error) {
      if (!onError) throw error;
      onError(path, error);
      continue;
    }
    const folder = path.endsWith('/') ? path : `${path}/`;
    yield { folder, dirents };
    const below = dirents.filter((dirent) => dirent.isDirectory()).map((dirent) => entryOf(folder, dirent));
    for (const entry of below.filter((entry) => enter?.(entry) ?? true).reverse()) pending.push(entry.path);
  }
}

function entryOf(folder: string, dirent: Dirent<string | Buffer>): WalkEntry {
  const name = fromNative(dirent.name);
  return { path: folder + name, name, kind: kindOf(dirent) };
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
