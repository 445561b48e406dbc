import { createHash, hash } from 'node:crypto';
import { lstatSync, readlinkSync } from 'node:fs';
import { native, toBytes } from '../text/bytes.ts';
import { eachChunk, eachChunkAhead, withOpen } from './read.ts';
import { walk } from './walk.ts';

export interface Digest {
  size: number;
  sha256: string;
}

/** One thing inside a folder. A link's hash is that of its target's text; a folder's is empty. Both have size 0. */
export interface Member extends Digest {
  /** Below the folder. */
  path: string;
  kind: 'file' | 'folder' | 'link';
}

export function digestFile(path: string): Digest {
  return withOpen(path, digestOpen);
}

export function digestOpen(fd: number): Digest {
  const sum = createHash('sha256');
  const size = eachChunk(fd, (chunk) => sum.update(chunk));
  return { size, sha256: sum.digest('hex') };
}

export async function hashLargeFile(path: string): Promise<string> {
  const sum = createHash('sha256');
  await eachChunkAhead(path, (chunk) => sum.update(chunk));
  return sum.digest('hex');
}

/** Of a file's bytes, of all names and bytes in a folder, or of where a link points. */
export function digest(path: string): Digest {
  const stats = lstatSync(native(path));
  if (stats.isDirectory()) return digestMembers(membersOf(path));
  if (stats.isSymbolicLink()) return digestLink(path);
  if (!stats.isFile()) throw new Error(`${path} is not a regular file`);
  return digestFile(path);
}

export function membersOf(folder: string): Member[] {
  return Array.from(walk(folder), ({ path, kind }): Member => {
    if (kind === 'special') throw new Error(`${path} is a socket, pipe or device, which cannot be filed`);
    const content = kind === 'file' ? digestFile(path) : kind === 'link' ? digestLink(path) : NO_CONTENT;
    return { path: path.slice(folder.length + 1), kind, ...content };
  });
}

/** The order of the members does not matter. Journals hold these hashes, so the recipe is fixed. */
export function digestMembers(members: readonly Member[]): Digest {
  const lines = members.map(({ path, kind, sha256 }) => toBytes(`${path}\0${kind}\0${sha256}\0`));
  const sum = createHash('sha256').update('folder\0');
  for (const line of lines.sort((a, b) => a.compare(b))) sum.update(line);
  return { size: members.reduce((total, { size }) => total + size, 0), sha256: sum.digest('hex') };
}

const NO_CONTENT: Digest = { size: 0, sha256: '' };

function digestLink(path: string): Digest {
  return { size: 0, sha256: hash('sha256', readlinkSync(native(path), 'buffer')) };
}
