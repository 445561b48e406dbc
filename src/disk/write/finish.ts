import { codeOf, messageOf } from '../../text/errors.ts';
import { flushAll, folderOf, removeAll, renameNumbered, succeeds } from './change.ts';
import { type Done, failure, type Intent, type HashedFile, type Outcome, stagingPath } from '../operation.ts';
import { trashInfoState, type Verdict } from './place.ts';
import {
  findChange,
  isSetAside,
  isThere,
  itemAt,
  type Removal,
  removeSource,
  restoreSource,
} from './source.ts';
import { exists, sameButCtime, statEntry, statItem } from '../stat.ts';
import type { System } from '../system.ts';
import { walk } from '../walk.ts';
import { type WriterCheck, writerCheck } from '../writers.ts';

/**
 * Completes what was placed and clears away what was not. It may be repeated any number of times, so it
 * serves ordinary work and recovery alike. If it throws, all the intents stay open.
 */
export function finish(
  system: System,
  intents: Intent[],
  verdicts: Verdict[],
  recovering: boolean,
): Outcome[] {
  const placed = intents.filter((_, index) => verdicts[index] === 'placed');
  if (recovering) for (const intent of placed) mend(system, intent);
  // The new names must be safe before any source goes.
  flushAll(system, placed.flatMap(createdBy));

  const hasWriter = writerCheck(system);
  const outcomes = intents.map((intent, index): Outcome => {
    const verdict = verdicts[index] ?? { status: 'again' };
    try {
      if (verdict === 'placed') return complete(system, intent, hasWriter);
      if (verdict.status !== 'open') abandon(system, intent);
      return verdict;
    } catch (error) {
      return { status: 'open', reason: messageOf(error) };
    }
  });
  // Otherwise a power cut could bring back a source or a temporary file that the journal knows as gone.
  flushAll(
    system,
    intents.flatMap((intent, index) =>
      outcomes[index]?.status === 'open' ? [] : clearedBy(intent, outcomes[index]?.status === 'done'),
    ),
  );
  return outcomes;
}

/** Removes each folder if it is empty. Gives those that are now gone. */
export function removeEmptyFolders(system: System, folders: string[]): string[] {
  const kept = ['ENOTEMPTY', 'EEXIST', 'EBUSY', 'EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'ENOENT'];
  return folders
    .toSorted((a, b) => b.length - a.length)
    .filter((folder) => succeeds(() => system.removeFolder(folder), kept) || !exists(folder));
}

function complete(system: System, intent: Intent, hasWriter: WriterCheck): Outcome {
  const { operation, target, staged, token } = intent;
  const [source] = operation.sources;
  if (target && !staged && operation.original && !isThere(operation.original)) {
    renameNumbered(system, target, source.path, source.stat.kind === 'folder');
    abandon(system, intent);
    return { status: 'no original' };
  }
  const done: Done = { status: 'done', result: undefined, left: [null], warning: staged?.warning };
  if (target)
    done.result = identify({ path: target, stat: source.stat, sha256: source.sha256 }, staged?.sha256);
  if (done.result?.stat.kind === 'folder' && !intent.trashInfo) done.members = filesIn(done.result.path);
  if (target && !staged) return drop(system, operation.obsoletes, done);
  if (staged) clearStaging(system, intent);

  if (!operation.consumes) {
    // A link or a chmod has moved the ctime. Any other change is for the next step to notice.
    done.left = operation.sources.map((item) => {
      const stat =
        item.stat.kind === 'folder' && operation.mode === undefined ? undefined : statItem(item.path);
      return stat && sameButCtime(stat, item.stat) ? { ...item, stat } : item;
    });
    return drop(system, operation.obsoletes, done);
  }
  const errors: unknown[] = [];
  const removals: Removal[] = [];
  done.left = operation.sources.map((item, index) => {
    try {
      const removal = removeSource(system, item, `${token}-${index}`, hasWriter, operation);
      removals.push(removal);
      if (typeof removal === 'object') (done.kept ??= []).push(removal);
      return removal === 'changed' || removal === 'no original' ? item : null;
    } catch (error) {
      if (isSetAside(item, `${token}-${index}`)) {
        // No later try could clear this away either.
        if (!['EACCES', 'EPERM'].includes(codeOf(error) ?? '')) throw error;
        done.warning = `part of the source could not be removed: ${messageOf(error)}`;
        return null;
      }
      errors.push(error);
      return exists(item.path) ? item : null;
    }
  });
  if (done.left.every(Boolean) && !findChange(operation.sources)) {
    // Each retry would add another copy. The sources are whole, so the copy is taken back.
    if (target && staged) system.rename(target, stagingPath(intent));
    abandon(system, intent);
    if (errors.length > 0) return failure(errors[0]);
    return { status: removals.includes('no original') ? 'no original' : 'changed' };
  }
  if (!target && done.left[0]) return { status: 'changed' };
  // The copy stays even so: it may be all that is left of the earlier version.
  if (done.left.some(Boolean)) {
    done.warning = `the source stays, because ${errors.length > 0 ? messageOf(errors[0]) : 'it changed meanwhile'}`;
  }
  return drop(system, operation.obsoletes, done);
}

function abandon(system: System, intent: Intent): void {
  const { operation, token, target, trashInfo } = intent;
  operation.sources.forEach((item, index) => restoreSource(system, item, `${token}-${index}`));
  // Where we cannot even look, we have written nothing.
  if (intent.folder && succeeds(() => exists(stagingPath(intent)), ['EACCES', 'ELOOP', 'EINVAL', 'EILSEQ']))
    clearStaging(system, intent);
  if (trashInfo && trashInfoState(intent) !== 'other' && !(target && exists(target)))
    system.unlink(trashInfo.path);
}

/** What an interruption may have left half done after the decisive step. */
function mend(system: System, intent: Intent): void {
  const { operation, target, staged, trashInfo, token } = intent;
  const [source] = operation.sources;
  const [left, found] = [
    statEntry(source.path),
    target && !staged && !intent.respells ? statEntry(target) : undefined,
  ];
  // A move by link and unlink was stopped between the two.
  if (
    target &&
    found &&
    ((left?.ino === found.ino && left.dev === found.dev) || isSetAside(source, `${token}-0`))
  ) {
    // The file stays under its new name, so a writer loses nothing.
    const original = { path: target, sha256: source.sha256 };
    removeSource(system, source, `${token}-0`, () => false, { original });
  }
  if (trashInfo && trashInfoState(intent) === 'empty') system.unlink(trashInfo.path);
  if (trashInfo && !exists(trashInfo.path)) system.writeNew(trashInfo.path, Buffer.from(trashInfo.text));
}

// A write that slipped in just before the rename must not leave a wrong hash on record.
function identify(expected: HashedFile, stagedHash: string | undefined): HashedFile {
  const stat = statItem(expected.path);
  if (!stat || stagedHash)
    return { ...expected, stat: stat ?? expected.stat, sha256: stagedHash ?? expected.sha256 };
  return sameButCtime(stat, expected.stat)
    ? { path: expected.path, stat, sha256: expected.sha256 }
    : (itemAt(expected.path) ?? expected);
}

function filesIn(folder: string): HashedFile[] {
  return [...walk(folder, { onError: () => undefined })].flatMap(({ path, kind }) => {
    let item: HashedFile | undefined;
    if (kind === 'file') succeeds(() => (item = itemAt(path)), ['EACCES', 'ENOENT']);
    return item ?? [];
  });
}

function drop(system: System, obsolete: string | undefined, done: Done): Done {
  if (obsolete) removeAll(system, obsolete);
  return done;
}

function clearStaging(system: System, intent: Intent): void {
  removeAll(system, stagingPath(intent));
  if (intent.operation.recipe?.kind === 'unpack') removeAll(system, `${stagingPath(intent)}.d`);
}

function createdBy({ operation, target, missing = [], trashInfo }: Intent): string[] {
  if (!target) return operation.mode === undefined ? [] : [operation.sources[0].path];
  const info = trashInfo ? [trashInfo.path, folderOf(trashInfo.path)] : [];
  return [folderOf(target), ...missing.map(folderOf), ...info];
}

function clearedBy({ operation, folder, staged, trashInfo }: Intent, wasPlaced: boolean): string[] {
  const removed = operation.consumes ? operation.sources.map(({ path }) => path) : [];
  if (operation.obsoletes) removed.push(operation.obsoletes);
  if (trashInfo && !wasPlaced) removed.push(trashInfo.path);
  return [...removed.map(folderOf), ...(folder && (staged ?? !wasPlaced) ? [`${folder}/`] : [])];
}
