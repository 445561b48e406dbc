import { lstatSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fromBytes, native } from '../text/bytes.ts';
import { isWithin } from '../text/names.ts';

export interface MountEntry {
  point: string;
  /** The folder of its file system that it shows, which for a bind mount is not the top. */
  root: string;
  type: string;
  device: string;
  /** Whether it depends on a server or a program that may stop answering. */
  mayHang: boolean;
}

const SERVED = /^(fuse|nfs|cifs|smb|9p|ceph|afs|vboxsf|virtiofs|lustre|autofs)/;
const CACHE_MS = 1000;
const MOST_LINKS = 40;

/** Reading it waits on no mount. It is empty where there is no /proc. */
function mountTable(): MountEntry[] {
  const unescape = (field = ''): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  try {
    const lines = fromBytes(readFileSync('/proc/self/mountinfo')).trimEnd().split('\n');
    return lines.map((line) => {
      const fields = line.split(' ');
      const [point, type] = [unescape(fields[4]), fields[fields.indexOf('-') + 1] ?? ''];
      const mayHang = point !== '/' && SERVED.test(type);
      return { point, root: unescape(fields[3]), type, device: fields[2] ?? '', mayHang };
    });
  } catch {
    return [];
  }
}

/** The mount that a path without symlinks is on. */
export function entryFor(path: string, table = mountTable()): MountEntry | undefined {
  let found: MountEntry | undefined;
  for (const entry of table)
    if (isWithin(entry.point, path) && entry.point.length >= (found?.point.length ?? 0)) found = entry;
  return found;
}

const cache = { until: 0, table: [] as MountEntry[], located: new Map<string, Location>() };

export interface Location {
  path: string;
  mount: MountEntry | undefined;
}

/** Follows a path's symlinks as far as the first mount that could hang, so the main thread may call it. */
export function locate(path: string): Location {
  if (performance.now() > cache.until)
    Object.assign(cache, { until: performance.now() + CACHE_MS, table: mountTable(), located: new Map() });
  const found = cache.located.get(path) ?? follow(path, cache.table, 0);
  cache.located.set(path, found);
  return found;
}

/** Work on the same devices shares a lane, so that a device that hangs holds up no other. */
export function laneOf(...folders: string[]): string {
  return folders.map((folder) => locate(folder).mount?.device).join();
}

function follow(path: string, table: MountEntry[], links: number): Location {
  const parts = path.split('/');
  for (let depth = 2; depth <= parts.length && links < MOST_LINKS; depth++) {
    const at = parts.slice(0, depth).join('/');
    if (entryFor(at, table)?.mayHang) break;
    try {
      if (!lstatSync(native(at)).isSymbolicLink()) continue;
      const target = fromBytes(readlinkSync(native(at), 'buffer'));
      return follow(resolve(dirname(at), target, ...parts.slice(depth)), table, links + 1);
    } catch {
      break;
    }
  }
  return { path, mount: entryFor(path, table) };
}
