import { hash as hashOf } from 'node:crypto';
import { basename } from 'node:path';
import { digest, digestOpen, hashLargeFile } from '../disk/digest.ts';
import { firstChunk, withOpen } from '../disk/read.ts';
import { exists, type FileStat, sameVersion, statItem } from '../disk/stat.ts';
import type { System } from '../disk/system.ts';
import { walk } from '../disk/walk.ts';
import { findWriter, isLeased, type WriterCheck, writerCheck } from '../disk/writers.ts';
import { codedError } from '../text/errors.ts';
import { MAGIC_BYTES, truncatedFormat } from './ending.ts';
import { isPartial, mayBeInTransit } from './names.ts';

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

export type Probe =
  { status: 'ready'; sha256?: string } | { status: 'changed'; stat: FileStat | undefined } | Held;

export interface Held {
  status: 'held';
  until: 'closed' | 'marked' | 'whole';
  why: string;
}

const IN_USE: Held = { status: 'held', until: 'closed', why: 'a program has it open for writing' };

/** The last part of the gate, for files that have been quiet for long enough. */
export function probe(system: System, requests: ProbeRequest[]): Probe[] {
  const hasWriter = writerCheck(system);
  return requests.map((request): Probe => {
    const { path, marker } = request;
    let result: Probe;
    try {
      if (marker && !exists(marker))
        result = { status: 'held', until: 'marked', why: `waiting for ${basename(marker)}` };
      else
        result =
          request.stat.kind === 'folder' ? probeFolder(request, hasWriter) : probeFile(request, hasWriter);
    } catch (error) {
      // That it cannot be read matters only if a rule wants it, and is reported then.
      result = isLeased(error) ? IN_USE : { status: 'ready' };
    }
    const stat = statOrNothing(path);
    return stat && sameVersion(stat, request.stat) ? result : { status: 'changed', stat };
  });
}

/** Throws ECHANGED unless the hash is of this very version, and nobody is writing to it. */
export async function hashVersion(system: System, path: string, version: FileStat): Promise<string> {
  const isSame = (): boolean => {
    const stat = statItem(path);
    return stat !== undefined && sameVersion(stat, version);
  };
  try {
    const sha256 = version.kind === 'file' ? await hashLargeFile(path) : digest(path).sha256;
    if (isSame() && findWriter(path, writerCheck(system)) !== true) return sha256;
  } catch (error) {
    if (isSame() && !isLeased(error)) throw error;
  }
  throw codedError('ECHANGED', 'it changed while it was read');
}

function probeFile({ path, stat, isPatient, hash }: ProbeRequest, hasWriter: WriterCheck): Probe {
  return withOpen(path, (fd): Probe => {
    if (hasWriter(path, fd) === true) return IN_USE;
    if (isPatient && stat.size === 0) return { status: 'held', until: 'whole', why: 'it is empty' };
    // One read brings most files whole, for their ending and their hash alike.
    const head = firstChunk(fd, hash ? stat.size : MAGIC_BYTES);
    const format = isPatient ? truncatedFormat(fd, stat.size, head) : undefined;
    if (format) return { status: 'held', until: 'whole', why: `it is a ${format} that lacks its ending` };
    if (!hash) return { status: 'ready' };
    return {
      status: 'ready',
      sha256: head.length === stat.size ? hashOf('sha256', head) : digestOpen(fd).sha256,
    };
  });
}

function probeFolder({ path: folder, isPatient }: ProbeRequest, hasWriter: WriterCheck): Probe {
  let files = 0;
  for (const { path, name, kind } of walk(folder)) {
    const within = path.slice(folder.length + 1);
    if (isPartial(name))
      return { status: 'held', until: 'closed', why: `${within} in it is an unfinished download` };
    const stat = kind === 'file' ? statItem(path) : undefined;
    if (!stat) continue;
    files++;
    if (isPatient && mayBeInTransit(name))
      return { status: 'held', until: 'whole', why: `${within} in it looks temporary` };
    // Empty files are ordinary inside a folder.
    const inner = probeFile({ path, stat, isPatient: isPatient && stat.size > 0, hash: false }, hasWriter);
    if (inner.status === 'held') return { ...inner, why: `${within} in it: ${inner.why}` };
  }
  return files === 0 && isPatient
    ? { status: 'held', until: 'whole', why: 'it holds no file' }
    : { status: 'ready' };
}

function statOrNothing(path: string): FileStat | undefined {
  try {
    return statItem(path);
  } catch {
    return undefined;
  }
}
