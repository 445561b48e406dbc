import { mkdirSync, symlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { native } from '../text/bytes.ts';
import type { Entry } from './entry.ts';
import type { Format } from './formats.ts';
import { entriesOf } from './packing/spool.ts';
import { damaged, quoted, refused } from './refusals.ts';
import { createFile, fillFile, setMode, setTime } from './bytes/files.ts';

export interface RestoreRequest {
  archive: string;
  format: Format;
  /** As it was given to `pack`. */
  name: string;
  to: string;
}

/** Writes one source of an archive that `pack` made to the new path `to`, whose own mode and time are left unset. */
export async function restore({ archive, format, name, to }: RestoreRequest): Promise<void> {
  const folders = new Map<string, Entry>();
  const pathOf = (entry: Entry): string => to + entry.path.slice(name.length);
  let isFound = false;
  for await (const entry of entriesOf(archive, format, name)) {
    const isTop = entry.path === name;
    // Only a folder that was made here is written into, so nothing goes through a link or a `..`.
    if (!isTop && !folders.has(posix.dirname(entry.path)))
      throw damaged(`${quoted(entry.path)} is in no folder`);
    await create(pathOf(entry), entry);
    isFound = true;
    if (entry.kind === 'folder') folders.set(entry.path, entry);
    else if (!isTop) finish(pathOf(entry), entry);
  }
  if (!isFound) throw refused(`the archive does not hold ${quoted(name)}`);
  folders.delete(name);
  // Last and from the inside out: filling a folder changes its time, and its mode may shut us out.
  for (const entry of [...folders.values()].reverse()) finish(pathOf(entry), entry);
}

async function create(path: string, entry: Entry): Promise<void> {
  if (entry.kind === 'file') await fillFile(createFile(path), entry.content);
  else if (entry.kind === 'folder') mkdirSync(native(path), 0o700);
  else if (entry.kind === 'link') symlinkSync(native(entry.target), native(path));
  else throw damaged(`${quoted(entry.path)} is not a file, a folder or a symlink`);
}

function finish(path: string, { kind, mode, mtime }: Entry): void {
  if (kind !== 'link') setMode(path, mode);
  setTime(path, mtime);
}
