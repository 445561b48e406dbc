import { readlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { fromBytes, native } from '../../text/bytes.ts';
import { codeOf } from '../../text/errors.ts';
import type { Entry } from '../entry.ts';
import { damaged, quoted, refused } from '../refusals.ts';

const ABSOLUTE = /^(?:\/|[a-z]:\/)/i;
// Where Linux gives up on a chain of links.
const MAX_HOPS = 40;

/** The parts of an entry's path. Refuses whatever can be seen to be unsafe from the entry alone. */
export function partsOf({ path, kind, target }: Pick<Entry, 'path' | 'kind' | 'target'>): string[] {
  // Dropbox lists the top folder itself under this name.
  if (path === '/' && kind === 'folder') return [];
  const parts = splitPath(path);
  if (kind === 'special') throw refused(`${quoted(path)} is a device, pipe or socket`);
  if (parts.length === 0 && kind !== 'folder') throw damaged('an entry has no name');
  if (kind === 'hardlink') splitPath(target);
  if (kind !== 'link') return parts;
  if (target === '' || target.includes('\0')) throw damaged(`the link ${quoted(path)} has no valid target`);
  const end = posix.join(...parts.slice(0, -1), target);
  if (target.startsWith('/') || `${end}/`.startsWith('../')) throw linkLeadsOut(path, target);
  return parts;
}

export function splitPath(path: string): string[] {
  if (path.includes('\0')) throw damaged(`${quoted(path)} is not a valid name`);
  if (ABSOLUTE.test(path))
    throw refused(`${quoted(path)} is an absolute path, which leads out of the folder`);
  const parts = path.split('/').filter((part) => part !== '' && part !== '.');
  if (parts.includes('..')) throw refused(`${quoted(path)} leads out of the folder`);
  return parts;
}

/** Follows a link on the disk as the kernel would, and tells whether that ever leaves `root`. */
export function leavesRoot(root: string, link: string): boolean {
  if (link === root) return true;
  const ahead = [posix.basename(link)];
  let at = posix.dirname(link);
  let hops = 0;
  for (let part = ahead.pop(); part !== undefined && hops <= MAX_HOPS; part = ahead.pop()) {
    if (part === '..' && at === root) return true;
    const next = posix.join(at, part);
    const target = next.length > at.length ? targetOf(next) : undefined;
    if (target === undefined) at = next;
    else if (target.startsWith('/')) return true;
    else {
      ahead.push(...target.split('/').reverse().filter(Boolean));
      hops++;
    }
  }
  return false;
}

export function linkLeadsOut(path: string, target: string): Error {
  return refused(`the link ${quoted(path)} leads out of the folder, to ${quoted(target)}`);
}

function targetOf(path: string): string | undefined {
  try {
    return fromBytes(readlinkSync(native(path), 'buffer'));
  } catch (error) {
    if (['EINVAL', 'ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}
