import { codedError, messageOf } from '../../text/errors.ts';
import { guardMounts, mountAt, surveyFolder } from '../destination.ts';
import { freeSpace, type Mount } from '../mounts.ts';
import {
  failure,
  type Failure,
  type HashedFile,
  type Intent,
  type KeptSource,
  type Operation,
  type Outcome,
} from '../operation.ts';
import { type FileStat, statEntry, statItem } from '../stat.ts';
import type { System } from '../system.ts';
import type { Caller } from '../threads.ts';
import { walk } from '../walk.ts';
import { flushAll, folderOf, succeeds } from '../write/change.ts';
import { finish, removeEmptyFolders } from '../write/finish.ts';
import { reviewKept } from '../write/kept.ts';
import { examine, place, type Verdict } from '../write/place.ts';
import { prepare, type Surroundings } from '../write/prepare.ts';
import { findChange, itemAt, unchanged } from '../write/source.ts';
import { findWriter, unseenWriters, writerCheck } from '../writers.ts';
import { look, scan } from './look.ts';
import { isOriginal } from './originals.ts';
import { hashVersion, probe, type ProbeRequest } from './probe.ts';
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
    /** Why an operation could not be begun now. */
    obstacle: (operation: Operation, around: Surroundings): Failure | undefined => {
      const [{ path }] = operation.sources;
      const found = orFailure(() => {
        guardMounts(path, around.knownMounts, path);
        return prepare([{ operation }], around).choices[0];
      });
      return found?.status === 'failed' ? found : undefined;
    },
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
        intents.map((_, index) => verdicts[index] ?? placed.next().value ?? 'placed'),
        false,
      );
    },
    recover: (intents: Intent[], known: Mount[]): Outcome[] =>
      finish(
        system,
        intents,
        intents.map((intent) => verdictOn(intent, known)),
        true,
      ),
    isUnchanged: (file: HashedFile): boolean => orFailure(() => unchanged(file) !== undefined) === true,
    /** The file as it is now, hashed again only if it has changed. */
    refresh: (file: HashedFile, known: Mount[]): HashedFile | undefined => {
      guardMounts(file.path, known, file.path);
      const same = file.sha256 === null ? undefined : unchanged(file);
      if (!same && findWriter(file.path, writerCheck(system)) === true)
        throw codedError('ECHANGED', 'a program has it open for writing');
      return same ?? itemAt(file.path);
    },
    identify: (paths: string[]): (HashedFile | Failure | undefined)[] =>
      paths.map((path) => orFailure(() => itemAt(path))),
    /** For a merge: what is directly inside a folder, if that is still the version that was decided on. */
    split: (folder: HashedFile, target: string): Outcome =>
      orFailure(() => {
        const parts = [...walk(folder.path, { enter: () => false })].flatMap(
          ({ path }) => itemAt(path) ?? [],
        );
        return findChange([folder]) ?? { status: 'merge' as const, target, parts };
      }),
    stat: statItem,
    statEntry,
    isOriginal,
    removeMarkers: (paths: string[]): void => {
      for (const path of paths)
        succeeds(() => system.unlink(path), ['ENOENT', 'EACCES', 'EPERM', 'EROFS', 'EISDIR']);
      flushAll(system, paths.map(folderOf));
    },
    removeEmptyFolders: (folders: string[]) => removeEmptyFolders(system, folders),
    reviewKept: (sources: KeptSource[], now: number) => reviewKept(system, sources, now),
    /** The mounts of folders that files go to `from` an inbox. */
    mountsOf: (folders: string[], from: string): Mount[] =>
      folders
        .map((folder) => orFailure(() => mountAt(surveyFolder(folder).mountPoint, from)))
        .filter((mount) => 'point' in mount),
    freeSpace: (folder: string) => freeSpace(surveyFolder(folder).mountPoint),
    unseenWriters,
  };
}

function verdictOn(intent: Intent, known: Mount[]): Verdict {
  try {
    return examine(intent, known);
  } catch (error) {
    return { status: 'open', reason: messageOf(error) };
  }
}

function orFailure<T>(read: () => T): T | Failure {
  try {
    return read();
  } catch (error) {
    return failure(error);
  }
}
