import { hash as hashOf } from 'node:crypto';
import { basename } from 'node:path';
import { isPartial, mayBeInTransit } from '../../text/temporary.ts';
import { codedError, codeOf, messageOf } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { digest, digestOpen, hashLargeFile } from '../digest.ts';
import { isRemote } from '../mounts.ts';
import { firstChunk, withOpen } from '../read.ts';
import { type FileStat, sameVersion, statEntry, statItem } from '../stat.ts';
import type { System } from '../system.ts';
import { walk } from '../walk.ts';
import { findWriter, isLeased, type WriterCheck, writerCheck } from '../writers.ts';
import { MAGIC_BYTES, truncatedFormat } from './ending.ts';

export interface ProbeRequest {
  path: string;
  stat: FileStat;
  /** The ready_file to wait for. */
  marker?: string;
  /** Whether an empty or truncated file is still to be held. */
  isPatient: boolean;
  /** Whether to hash it while it is open anyway. */
  hash: boolean;
}

export type Probe = Ready | Held | { status: 'changed'; stat: FileStat | undefined };

export interface Ready {
  status: 'ready';
  sha256?: string;
  /** Why it looks unfinished, though patience has run out. */
  doubt?: string;
}

export interface Held {
  status: 'held';
  until: 'closed' | 'marked' | 'whole';
  why: string;
}

const IN_USE: Held = { status: 'held', until: 'closed', why: 'a program has it open for writing' };
// A sender may put the marker down a moment before the file.
const MARKER_LEAD_MS = 2000;

/** The last part of the gate, for files that have been quiet for long enough. */
export function probe(system: System, requests: ProbeRequest[]): Probe[] {
  const hasWriter = writerCheck(system);
  return requests.map((request): Probe => {
    const { path, stat: version, isPatient } = request;
    let result: Probe;
    try {
      result =
        awaitMarker(request) ?? (version.kind === 'folder' ? probeFolder : probeFile)(request, hasWriter);
    } catch (error) {
      // That it cannot be read matters only if a rule wants it, and is reported then.
      result = isLeased(error) ? IN_USE : { status: 'ready' };
    }
    if (isPatient && result.status === 'ready' && result.doubt)
      result = { status: 'held', until: 'whole', why: result.doubt };
    const stat = statOrNothing(path);
    return stat && sameVersion(stat, version) ? result : { status: 'changed', stat };
  });
}

/** Throws ECHANGED unless the hash is of this very version, and nobody is writing to it. */
export async function hashVersion(system: System, path: string, version: FileStat): Promise<string> {
  const isSame = (): boolean => {
    const stat = statItem(path);
    return stat !== undefined && sameVersion(stat, version);
  };
  try {
    // Reading ahead takes one of the few threads that the whole process shares, which must not hang.
    const sha256 =
      version.kind === 'file' && !isRemote(path) ? await hashLargeFile(path) : digest(path).sha256;
    if (isSame() && findWriter(path, writerCheck(system)) !== true) return sha256;
  } catch (error) {
    if (isSame() && !isLeased(error)) throw codeOf(error) === 'EACCES' ? denied(error, path) : error;
  }
  throw codedError('ECHANGED', 'it changed while it was read');
}

function awaitMarker({ path, stat, marker }: ProbeRequest): Held | undefined {
  if (marker === undefined) return undefined;
  const found = statEntry(marker);
  if (!found) return { status: 'held', until: 'marked', why: `waiting for ${basename(marker)}` };
  // Senders may keep old mtimes, so it must also have come earlier. One inside a folder came with it.
  const isStale = found.ctime < stat.ctime - MARKER_LEAD_MS && found.mtime < (stat.newest ?? stat.mtime);
  if (!isStale || isWithin(path, marker)) return undefined;
  const why = `its marker ${basename(marker)} is stale, being older than it. Waiting for that to be written again`;
  return { status: 'held', until: 'marked', why };
}

function probeFile({ path, stat, hash }: ProbeRequest, hasWriter: WriterCheck): Ready | Held {
  return withOpen(path, (fd): Ready | Held => {
    // A partial download is abandoned only if nothing has it open at all.
    if (hasWriter(path, fd, isPartial(path)) === true) return IN_USE;
    // One read brings most files whole, for their ending and their hash alike.
    const head = firstChunk(fd, hash ? stat.size : MAGIC_BYTES);
    const format = truncatedFormat(fd, stat.size, head);
    const doubt = stat.size === 0 ? 'it is empty' : format && `it is a ${format} that lacks its ending`;
    if (!hash) return { status: 'ready', doubt };
    const sha256 = head.length === stat.size ? hashOf('sha256', head) : digestOpen(fd).sha256;
    return { status: 'ready', doubt, sha256 };
  });
}

function probeFolder({ path: folder }: ProbeRequest, hasWriter: WriterCheck): Ready | Held {
  let doubt: string | undefined;
  let files = 0;
  for (const { path, name, kind } of walk(folder)) {
    const within = path.slice(folder.length + 1);
    if (isPartial(name))
      return { status: 'held', until: 'closed', why: `${within} in it is an unfinished download` };
    const stat = kind === 'file' ? statItem(path) : undefined;
    if (!stat) continue;
    files++;
    if (mayBeInTransit(name)) doubt ??= `${within} in it looks temporary`;
    const inner = probeFile({ path, stat, isPatient: false, hash: false }, hasWriter);
    if (inner.status === 'held') return { ...inner, why: `${within} in it: ${inner.why}` };
    // Empty files are ordinary inside a folder.
    if (inner.doubt && stat.size > 0) doubt ??= `${within} in it: ${inner.doubt}`;
  }
  return { status: 'ready', doubt: files === 0 ? 'it holds no file' : doubt };
}

function denied(error: unknown, fallback: string): Error {
  const { uid = 0, mode = 0 } = statOrNothing((error as { path?: string }).path ?? fallback) ?? {};
  return codedError(
    'EACCES',
    `${messageOf(error)}. Its owner is user ${uid} and its mode is ${mode.toString(8).padStart(4, '0')}, while intray runs as user ${process.geteuid?.() ?? 0}. Have the sender make it readable (vsftpd: local_umask=022), or run: intray service install --system --any-owner`,
  );
}

function statOrNothing(path: string): FileStat | undefined {
  try {
    return statItem(path);
  } catch {
    return undefined;
  }
}
