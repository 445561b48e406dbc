import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { fromBytes } from '../text/bytes.ts';
import { codeOf } from '../text/errors.ts';
import { contentsOf } from './write/change.ts';
import { isRemote } from './mounts.ts';
import { withOpen } from './read.ts';
import { statEntry } from './stat.ts';
import type { System } from './system.ts';

/** Whether a program has a file open for writing. Not seeing one is not the same as there being none. */
export type Writer = boolean | 'unknown';

export type WriterCheck = (path: string, fd: number, orReader?: boolean) => Writer;

const HOST_PID_NAMESPACE = 'pid:[4026531836]';
const CAP_LEASE = 1n << 28n;

/** Make one for each batch. */
export function writerCheck(system: System): WriterCheck {
  const remote = new Map<string, boolean>();
  let open: ReturnType<typeof openForWriting> | undefined;
  return (path, fd, orReader) => {
    const folder = dirname(path);
    if (!remote.has(folder)) remote.set(folder, isRemote(folder));
    // NFS and SMB refuse a lease whenever the server has granted none, which would look like a writer.
    const answer = remote.get(folder) ? undefined : system.leaseFindsWriter?.(fd, orReader);
    if (answer !== undefined) return answer;
    open ??= openForWriting();
    if (open.paths.has(path)) return true;
    // On a share nothing could make writers visible, so quiet time is all there is to go by.
    return open.isComplete || remote.get(folder) ? false : 'unknown';
  };
}

/** For a file, or for all in a folder. */
export function findWriter(path: string, check: WriterCheck): Writer {
  let found: Writer = false;
  for (const inner of contentsOf(path, statEntry(path)?.kind === 'folder')) {
    try {
      const writer = statEntry(inner)?.kind === 'file' && withOpen(inner, (fd) => check(inner, fd));
      if (writer === true) return true;
      found ||= writer;
    } catch (error) {
      if (isLeased(error)) return true;
      if (codeOf(error) !== 'EACCES') throw error;
      found = 'unknown';
    }
  }
  return found;
}

/** An open fails like this while Samba holds an oplock on the file for a client. */
export function isLeased(error: unknown): boolean {
  return codeOf(error) === 'EAGAIN';
}

/** A warning, if other users may well write to this inbox and intray could not see them at it. */
export function unseenWriters(inbox: string): string | undefined {
  const folder = orNothing(() => statEntry(inbox));
  const status = orNothing(() => readFileSync('/proc/self/status', 'utf8')) ?? '';
  const capabilities = BigInt(`0x${/^CapEff:\s*(\w+)/m.exec(status)?.[1] ?? '0'}`);
  if (!folder || capabilities & CAP_LEASE || isRemote(inbox)) return undefined;
  const isShared =
    folder.uid !== process.geteuid?.() ||
    (folder.mode & 0o2002) !== 0 ||
    ((folder.mode & 0o020) !== 0 && folder.gid !== process.getegid?.());
  if (!(isShared || isInContainer()) || openForWriting().isComplete) return undefined;
  return `writers cannot be seen in ${inbox}: a file of another user may be taken while it is still open, so its source is kept aside for "patience". Give intray CAP_LEASE (Docker: --cap-add LEASE; systemd: AmbientCapabilities=CAP_LEASE), or run it as the user who writes`;
}

// Shows only the processes that this user may inspect. They come and go during the walk.
function openForWriting(): { paths: Set<string>; isComplete: boolean } {
  const open = { paths: new Set<string>(), isComplete: !isInContainer() };
  const pids = orNothing(() => readdirSync('/proc'))?.filter((name) => /^\d+$/.test(name)) ?? [];
  // With hidepid, other users' processes are not even listed.
  if (!pids.includes('1')) open.isComplete = false;
  const inspect = (read: () => void): void => {
    try {
      read();
    } catch (error) {
      if (!['ENOENT', 'ESRCH'].includes(codeOf(error) ?? '')) open.isComplete = false;
    }
  };
  for (const pid of pids) {
    inspect(() => {
      for (const link of readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`)) {
        // The link's own mode shows how the file was opened.
        inspect(
          () => lstatSync(link).mode & 0o200 && open.paths.add(fromBytes(readlinkSync(link, 'buffer'))),
        );
      }
    });
  }
  return open;
}

function isInContainer(): boolean {
  return (orNothing(() => readlinkSync('/proc/self/ns/pid')) ?? HOST_PID_NAMESPACE) !== HOST_PID_NAMESPACE;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
