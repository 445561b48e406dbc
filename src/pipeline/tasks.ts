import { flushAll, folderOf, succeeds } from '../disk/change.ts';
import { guardMounts, mountAt, surveyFolder } from '../disk/destination.ts';
import { digestFile } from '../disk/digest.ts';
import { finish, removeEmptyFolders } from '../disk/finish.ts';
import { reviewKept } from '../disk/kept.ts';
import { freeSpace, isRemote, type Mount, realPath } from '../disk/mounts.ts';
import {
  failure,
  type Failure,
  type Intent,
  type Item,
  type KeptSource,
  type Outcome,
} from '../disk/operation.ts';
import { examine, place, type Verdict } from '../disk/place.ts';
import { prepare } from '../disk/prepare.ts';
import { itemAt, unchanged } from '../disk/source.ts';
import { exists, type FileStat, statEntry, statItem } from '../disk/stat.ts';
import type { System } from '../disk/system.ts';
import type { Caller } from '../disk/threads.ts';
import { findWriter, unseenWriters, writerCheck } from '../disk/writers.ts';
import { look, scan } from '../inbox/look.ts';
import { hashVersion, probe, type ProbeRequest } from '../inbox/probe.ts';
import { codedError } from '../text/errors.ts';
import { stage } from './stage.ts';

export type Tasks = ReturnType<typeof createTasks>;
export type Disk = Caller<Tasks>;

/** All the work that waits on a user's disk. It runs in worker threads, so that the main one never does. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- this table is what defines the type
export function createTasks(system: System) {
  return {
    scan,
    look,
    prepare,
    probe: (requests: ProbeRequest[]) => probe(system, requests),
    hash: (path: string, version: FileStat) => hashVersion(system, path, version),
    stage: (intents: Intent[]) => stage(system, intents),
    /** `verdicts` has an entry for each intent that has been given up already. */
    carryOut: (intents: Intent[], verdicts: (Outcome | undefined)[]): Outcome[] => {
      const placed = place(
        system,
        intents.filter((_, index) => !verdicts[index]),
      ).values();
      return finish(
        system,
        intents,
        intents.map((_, index): Verdict => verdicts[index] ?? placed.next().value ?? 'placed'),
        false,
      );
    },
    recover: (intents: Intent[], knownMounts: Mount[]) => recover(system, intents, knownMounts),
    isUnchanged: (item: Item): boolean => orFailure(() => unchanged(item) !== undefined) === true,
    /** The item as it is now, hashed again only if it has changed. */
    refresh: (item: Item, knownMounts: Mount[]): Item | undefined => {
      guardMounts(item.path, knownMounts, item.path);
      const same = item.sha256 === null ? undefined : unchanged(item);
      if (!same && findWriter(item.path, writerCheck(system)) === true)
        throw codedError('ECHANGED', 'a program has it open for writing');
      return same ?? itemAt(item.path);
    },
    identify: (paths: string[]): (Item | Failure | undefined)[] =>
      paths.map((path) => orFailure(() => itemAt(path))),
    stat: statItem,
    exists,
    findOriginal,
    removeMarkers: (paths: string[]): void => {
      for (const path of paths)
        succeeds(() => system.unlink(path), ['ENOENT', 'EACCES', 'EPERM', 'EROFS', 'EISDIR']);
      flushAll(system, paths.map(folderOf));
    },
    removeEmptyFolders: (folders: string[]) => removeEmptyFolders(system, folders),
    mountsOf: (inbox: string, destinations: string[]): Mount[] =>
      [inbox, ...destinations]
        .map((folder) => orFailure(() => mountAt(surveyFolder(folder).mountPoint, inbox)))
        .filter((mount) => 'point' in mount),
    reviewKept: (sources: KeptSource[], now: number) => reviewKept(system, sources, now),
    unseenWriters,
    freeSpace: spaceOnEachDisk,
  };
}

/** An outcome for each intent; or, as text, why the disk cannot tell yet. */
function recover(system: System, intents: Intent[], knownMounts: Mount[]): (Outcome | string)[] {
  const verdicts = intents.map((intent) => {
    try {
      return { intent, verdict: examine(intent, knownMounts) };
    } catch (error) {
      return failure(error).message;
    }
  });
  const known = verdicts.filter((each) => typeof each !== 'string');
  const outcomes = finish(
    system,
    known.map(({ intent }) => intent),
    known.map(({ verdict }) => verdict),
    true,
  ).values();
  return verdicts.map((each) => (typeof each === 'string' ? each : (outcomes.next().value ?? '')));
}

/** The first candidate that is, right now, another regular file with the same bytes. */
function findOriginal({ path, stat, sha256 }: Item, candidates: string[]): string | undefined {
  return candidates.find((candidate) => {
    const isOriginal = orFailure(() => {
      const found = statEntry(candidate);
      if (found?.kind !== 'file' || found.size !== stat.size) return false;
      // By a hard link, a bind mount or a linked folder, it may be the newcomer itself.
      if ((found.ino === stat.ino && found.dev === stat.dev) || realPath(candidate) === path) return false;
      // Through FUSE or a share it has other numbers. This only foresees what the removal would find out.
      const ending = (full: string): string => full.split('/').slice(-2).join('/');
      const isAlike = found.ctime === stat.ctime && found.mtime === stat.mtime;
      if (isAlike && ending(candidate) === ending(path) && [candidate, path].some(isRemote)) return false;
      return digestFile(candidate).sha256 === sha256;
    });
    return isOriginal === true;
  });
}

function spaceOnEachDisk(folders: string[]): { folder: string; free: number; total: number }[] {
  const disks = new Map<string, { folder: string; free: number; total: number }>();
  for (const folder of folders) {
    orFailure(() => {
      const { mountPoint } = surveyFolder(folder);
      const space = disks.has(mountPoint) ? undefined : freeSpace(mountPoint);
      if (space) disks.set(mountPoint, { folder, ...space });
    });
  }
  return [...disks.values()];
}

function orFailure<T>(read: () => T): T | Failure {
  try {
    return read();
  } catch (error) {
    return failure(error);
  }
}
