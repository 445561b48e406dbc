import { lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { fromBytes } from '../text/bytes.ts';
import { isRemote } from './mounts.ts';
import type { System } from './system.ts';

export type WriterCheck = (path: string, fd: number) => boolean;

/** Tells whether a file is open for writing, as far as that can be known. Make one for each batch. */
export function writerCheck(system: System): WriterCheck {
  const remote = new Map<string, boolean>();
  let listed: Set<string> | undefined;
  return (path, fd) => {
    const folder = dirname(path);
    if (!remote.has(folder)) remote.set(folder, isRemote(folder));
    // NFS and SMB refuse a lease whenever the server has granted none, which would look like a writer.
    const answer = remote.get(folder) ? undefined : system.leaseFindsWriter?.(fd);
    return answer ?? (listed ??= pathsOpenForWriting()).has(path);
  };
}

// Shows only the processes that this user may inspect. They come and go during the walk.
function pathsOpenForWriting(): Set<string> {
  const paths = new Set<string>();
  for (const pid of orNothing(() => readdirSync('/proc')) ?? []) {
    if (!/^\d+$/.test(pid)) continue;
    for (const fd of orNothing(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const link = `/proc/${pid}/fd/${fd}`;
      // The link's own mode shows how the file was opened.
      orNothing(() => lstatSync(link).mode & 0o200 && paths.add(fromBytes(readlinkSync(link, 'buffer'))));
    }
  }
  return paths;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
