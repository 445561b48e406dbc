import { closeSync, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { freeSpace } from '../disk/mounts.ts';
import { openToRead } from '../disk/read.ts';
import { walk } from '../disk/walk.ts';
import { native } from '../text/bytes.ts';
import { codedError, codeOf } from '../text/errors.ts';
import { splitName } from '../text/names.ts';
import { isAppleBaggage } from './unpacking/apple-double.ts';
import { contents } from './unpacking/contents.ts';
import { Budget, UNPACK_LIMITS, type UnpackLimits } from './unpacking/limits.ts';
import { refused } from './refusals.ts';
import { Staging } from './unpacking/staging.ts';

export type { UnpackLimits };

export interface UnpackRequest {
  archive: string;
  /** The archive's file name. */
  name: string;
  to: string;
  /** Of names that are not UTF-8. */
  encoding?: string;
  limits?: Partial<UnpackLimits>;
}

/**
 * Unpacks an archive to the new path `to`, by way of `to + '.d'`, and gives the name that the result should have.
 * A single top-level entry becomes `to` itself; several, or a hidden one, get `to` as their folder. A failure leaves nothing.
 */
export async function unpack(request: UnpackRequest): Promise<{ name: string; warning?: string }> {
  const { to } = request;
  if (lstatSync(native(to), { throwIfNoEntry: false }))
    throw codedError('EEXIST', `file already exists: ${to}`);
  const root = `${to}.d`;
  mkdirSync(native(root));
  try {
    const doubts = new Set<string>();
    const staging = await stage(request, root, (doubt) => doubts.add(doubt));
    const result = settle(staging, root, request.name);
    renameSync(native(result.path), native(to));
    return { name: result.name, warning: [...doubts].join('; ') || undefined };
  } catch (error) {
    throw codeOf(error) === 'ENAMETOOLONG' ? refused('the archive holds a path that is too long') : error;
  } finally {
    remove(root);
  }
}

async function stage(
  { archive, name, encoding, limits }: UnpackRequest,
  root: string,
  warn: (doubt: string) => void,
): Promise<Staging> {
  const budget = new Budget({ ...UNPACK_LIMITS, ...limits }, freeSpace(root)?.free);
  const staging = new Staging(root, budget);
  const fd = openToRead(archive);
  try {
    for await (const entry of contents({ fd, path: archive, name, encoding, warn }, budget))
      await staging.add(entry);
  } finally {
    closeSync(fd);
  }
  return staging;
}

/** Decides what in `root` is the result, and finishes it. */
function settle(staging: Staging, root: string, archiveName: string): { path: string; name: string } {
  const tops = [...walk(root, { enter: () => false })];
  // With no real file beside it, baggage is all that the archive has to give.
  const real = tops.filter((top) => !isAppleBaggage(top));
  const kept = new Set(real.length > 0 ? real : tops);
  const dropped = tops.filter((top) => !kept.has(top));
  const [first] = kept;
  if (!first) throw refused('the archive is empty');
  staging.stampFolders();
  for (const { path } of dropped) remove(path);
  // Alone in a home folder, a hidden entry such as .ssh would take effect unseen.
  const isHidden = first.name.startsWith('.') && !archiveName.startsWith('.');
  const result = kept.size === 1 && !isHidden ? first : { path: root, name: stemOf(archiveName) };
  staging.checkLinks(result.path);
  return result;
}

function stemOf(name: string): string {
  const { stem } = splitName(name);
  return /^\.+$/.test(stem) ? name : stem;
}

function remove(path: string): void {
  rmSync(native(path), { recursive: true, force: true });
}
