import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { native } from '../../text/bytes.ts';
import { codeOf } from '../../text/errors.ts';
import { contentsOf, flushAll, renameNew, succeeds } from './change.ts';
import { guardMounts } from '../destination.ts';
import { digest } from '../digest.ts';
import type { Mount } from '../mounts.ts';
import { failure, type Intent, type Outcome, stagingPath } from '../operation.ts';
import { findChange, hidingPlaces, isSetAside } from './source.ts';
import { exists, sameButCtime, statEntry } from '../stat.ts';
import type { System } from '../system.ts';
import { walk } from '../walk.ts';
import { isLeased } from '../writers.ts';

/** Either the step that cannot be taken back has been taken, or this is why not. */
export type Verdict = 'placed' | Outcome;

/** Takes each intent's decisive step: the one rename that gives a whole file its final name. */
export function place(system: System, intents: Intent[]): Verdict[] {
  // A writer that never flushed would leave a power cut an empty file under the final name.
  const moving = intents
    .filter(({ target, staged }) => target && !staged)
    .map(({ operation }) => operation.sources[0]);
  flushAll(
    system,
    moving.flatMap(({ path, stat }) => contentsOf(path, stat.kind === 'folder')),
  );
  const made = new Set<string>();
  return intents.map((intent): Verdict => {
    try {
      return placeOne(system, intent, made);
    } catch (error) {
      const code = codeOf(error);
      if (code === 'EEXIST') return { status: 'again' };
      // Two bind mounts of one disk share a device number, and still refuse a rename between them.
      if (code === 'EXDEV' && !intent.staged) return { status: 'again', acrossDevices: true };
      return blame(intent, error);
    }
  });
}

/** When a source changed under the work, that is the cause, whatever the error. */
export function blame({ operation }: Intent, error: unknown): Outcome {
  const otherwise: Outcome = isLeased(error) ? { status: 'changed' } : failure(error);
  try {
    return findChange(operation.sources) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function makeFolders(system: System, { missing = [], trashInfo }: Intent, made: Set<string>): void {
  for (const folder of missing) {
    if (!made.has(folder))
      succeeds(() => system.makeFolder(folder, trashInfo ? 0o700 : undefined), ['EEXIST']);
    made.add(folder);
  }
}

/** After an interruption: whether the decisive step was taken, from what the disk shows. */
export function examine(intent: Intent, knownMounts: readonly Mount[]): Verdict {
  const { operation, target, staged, token } = intent;
  const [source] = operation.sources;
  // An absent disk would look like an absent file.
  for (const path of [intent.folder ?? '/', source.path]) guardMounts(path, knownMounts, source.path);
  const notDone: Verdict = { status: 'again' };

  if (operation.mode !== undefined)
    return statEntry(source.path)?.mode === operation.mode ? 'placed' : notDone;
  if (!operation.to) return isSetAside(source, `${token}-0`) || !exists(source.path) ? 'placed' : notDone;
  if (!target || (operation.recipe && !staged)) return notDone;
  const found = statEntry(target);
  if (!found && (exists(source.path) || isSetAside(source, `${token}-0`))) return notDone;
  if (!found)
    return failure(
      new Error(`after an interruption it is neither here nor at ${target}; another program took it`),
    );
  if (intent.respells)
    return [...walk(dirname(target), { enter: () => false })].some(({ path }) => path === target)
      ? 'placed'
      : notDone;
  if (staged) {
    const temporary = statEntry(stagingPath(intent));
    const published = !temporary || temporary.ino === found.ino;
    return published && digest(target).sha256 === staged.sha256 ? 'placed' : notDone;
  }
  const left = statEntry(source.path);
  if (left && sameButCtime(left, source.stat))
    return left.ino === found.ino && left.dev === found.dev ? 'placed' : notDone;
  return found.ino === source.stat.ino || digest(target).sha256 === source.sha256 ? 'placed' : notDone;
}

/** Whether the trash's record of this intent is there, or would be had its bytes reached the disk. */
export function trashInfoState({ trashInfo }: Intent): 'whole' | 'empty' | 'other' {
  if (!trashInfo || !exists(trashInfo.path)) return 'other';
  const text = readFileSync(native(trashInfo.path), 'utf8');
  if (text === '') return 'empty';
  return text === trashInfo.text ? 'whole' : 'other';
}

function placeOne(system: System, intent: Intent, made: Set<string>): Verdict {
  const { operation, target, staged, trashInfo } = intent;
  const [source] = operation.sources;
  const change = findChange(operation.sources);
  if (change) return change;
  if (operation.mode !== undefined) system.chmod(source.path, operation.mode);
  if (!target) return 'placed';
  makeFolders(system, intent, made);
  if (trashInfo) system.writeNew(trashInfo.path, Buffer.from(trashInfo.text));
  // Under its own name it would be in its own way.
  const [aside] = hidingPlaces(source, `${intent.token}-0`);
  if (intent.respells) system.rename(source.path, aside);
  renameNew(system, staged ? stagingPath(intent) : intent.respells ? aside : source.path, target);
  return 'placed';
}
