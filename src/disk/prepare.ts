import { accessSync, constants } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { native } from '../text/bytes.ts';
import { codedError } from '../text/errors.ts';
import { childOf, fold, isWithin, numberedName, portableName } from '../text/names.ts';
import { formatSize } from '../text/units.ts';
import { succeeds } from './change.ts';
import { checkWritable, guardMounts, mountAt, type Survey, surveyFolder } from './destination.ts';
import type { Mount } from './mounts.ts';
import {
  type Destination,
  failure,
  type Intent,
  type Operation,
  type Outcome,
  type Staged,
} from './operation.ts';
import { exists, statEntry } from './stat.ts';
import { INFO_ENDING, type Trash, trashFor, trashInfoPath, trashInfoText } from './trash.ts';

export interface Surroundings {
  /** Targets that other work in flight has chosen. */
  reserved: Set<string>;
  /** Files that are between two steps of their own, and are not to be replaced meanwhile. */
  inUse: Set<string>;
  knownMounts: Mount[];
  homeTrash: string;
  now: number;
  /** In a dry run: the mtime that each path would have by now, or null where a file would have gone. */
  foreseen?: Map<string, number | null>;
}

/** What `prepare` adds to an operation. `mustCopy` says that a rename cannot reach the target. */
export type Choice = Omit<Intent, 'operation' | 'token'> & { status: 'ready'; mustCopy?: boolean };

export interface Prepared {
  choices: (Choice | Outcome)[];
  mounts: Mount[];
}

/** Chooses each operation's target, and finds what would stop it. Changes nothing. */
export function prepare(
  requests: { operation: Operation; staged?: Staged }[],
  around: Surroundings,
): Prepared {
  const chooser = new Chooser(around);
  const choices = requests.map(({ operation, staged }) => {
    try {
      return chooser.choose(operation, staged);
    } catch (error) {
      return failure(error);
    }
  });
  return { choices, mounts: [...chooser.mounts.values()] };
}

class Chooser {
  /** Those that it has found in order, by their point and whether the source is on them. */
  readonly mounts = new Map<string, Mount>();
  private readonly surveys = new Map<string, Survey>();
  private readonly trashes = new Map<string, Trash>();
  private readonly promised = new Map<number, number>();
  private readonly writable = new Set<string>();

  constructor(private readonly around: Surroundings) {}

  choose(operation: Operation, staged: Staged | undefined): Choice | Outcome {
    const { to, sources } = operation;
    if (operation.consumes) for (const { path } of sources) this.checkRemovable(dirname(path));
    if (!to) return { status: 'ready' };
    const choice = to === 'trash' ? this.inTrash(operation) : this.inFolder(operation, to, staged);
    if (choice.status !== 'ready') return choice;
    const survey = this.survey(to === 'trash' ? (choice.folder ?? '') : to.folder, sources[0].path);
    if (!operation.recipe && survey.device !== sources[0].stat.dev) choice.mustCopy = true;
    if (!staged) this.checkRoom(survey, choice.mustCopy ? sources[0].stat.size : leastRoomFor(operation));
    if (choice.target) this.around.reserved.add(choice.target);
    return choice;
  }

  private inFolder(
    { sources, recipe }: Operation,
    to: Destination,
    staged: Staged | undefined,
  ): Choice | Outcome {
    const survey = this.survey(to.folder, sources[0].path);
    const { folder, missing } = survey;
    const given = to.name ?? staged?.name;
    if (given === undefined) return { status: 'ready', folder, missing };
    const [source] = sources;
    const name = survey.wantsPortableNames ? portableName(given) : given;
    const isFolder =
      staged?.isFolder ??
      (source.stat.kind === 'folder' && !['pack', 'checksum'].includes(recipe?.kind ?? ''));
    const numbered = (number: number): string => childOf(folder, numberedName(name, number, isFolder));
    const target = numbered(0);

    // On a disk that ignores letter case, A.pdf is a.pdf.
    const isItself =
      target === source.path ||
      (survey.wantsPortableNames && fold(target) === fold(source.path) && exists(target));
    if (isItself && !recipe) {
      return { status: 'skipped', reason: 'it is there already', target, goesOn: true };
    }
    if (!this.isTaken(target)) return { status: 'ready', folder, missing, target };
    if (to.onConflict === 'rename' || isItself) {
      return {
        status: 'ready',
        folder,
        missing,
        target: numbered(firstFree((n) => this.isTaken(numbered(n)))),
      };
    }
    // What to do depends on what other work leaves there.
    const replaces = to.onConflict !== 'skip';
    if (this.around.reserved.has(target) || (replaces && this.around.inUse.has(target)))
      return { status: 'busy' };
    if (to.onConflict === 'skip') return { status: 'skipped', reason: 'that name is taken', target };
    const mtime = this.around.foreseen?.get(target) ?? statEntry(target)?.mtime ?? -Infinity;
    if (to.onConflict === 'keep_newer' && mtime >= source.stat.mtime) {
      return { status: 'skipped', reason: 'the file of that name is not older', target };
    }
    return { status: 'ready', folder, missing, target, displaces: true };
  }

  private inTrash({ sources: [{ path, stat }] }: Operation): Choice {
    const trash = this.trashes.get(dirname(path)) ?? trashFor(dirname(path), this.around.homeTrash);
    this.trashes.set(dirname(path), trash);
    const { folder, missing } = this.survey(join(trash.root, 'files'), path);
    const numbered = (number: number): string =>
      join(folder, numberedName(basename(path), number, stat.kind === 'folder', 255 - INFO_ENDING.length));
    const isTaken = (number: number): boolean =>
      this.isTaken(numbered(number)) || exists(trashInfoPath(numbered(number)));
    const target = numbered(isTaken(0) ? firstFree(isTaken) : 0);
    const trashInfo = {
      path: trashInfoPath(target),
      text: trashInfoText(trash, path, new Date(this.around.now)),
    };
    return { status: 'ready', folder, missing: [...missing, dirname(trashInfo.path)], target, trashInfo };
  }

  private isTaken(path: string): boolean {
    if (this.around.reserved.has(path)) return true;
    const foreseen = this.around.foreseen?.get(path);
    return foreseen === undefined ? exists(path) : foreseen !== null;
  }

  private survey(folder: string, from: string): Survey {
    const known = this.surveys.get(folder);
    const survey = known ?? surveyFolder(folder);
    const key = `${String(isWithin(survey.mountPoint, from))}${survey.mountPoint}`;
    if (known && this.mounts.has(key)) return known;
    const unchecked = this.around.knownMounts.filter(
      ({ point }) => point !== survey.mountPoint || !this.mounts.has(key),
    );
    guardMounts(survey.folder, unchecked, from);
    checkWritable(survey);
    if (!this.mounts.has(key)) this.mounts.set(key, mountAt(survey.mountPoint, from));
    this.surveys.set(folder, survey);
    return survey;
  }

  // Known beforehand, this saves making a copy that would have to be taken back.
  private checkRemovable(folder: string): void {
    if (this.writable.has(folder)) return;
    succeeds(() => accessSync(native(folder), constants.W_OK), ['ENOENT']);
    this.writable.add(folder);
  }

  private checkRoom({ device, free, folder }: Survey, size: number): void {
    const promised = (this.promised.get(device) ?? 0) + size;
    if (promised > free) {
      throw codedError('ENOSPC', `no space for ${formatSize(size)} in ${folder}, so the file waits`);
    }
    this.promised.set(device, promised);
  }
}

// How small an archive will be is not known, and compressing is how people make room: so it may try.
function leastRoomFor({ recipe, sources }: Operation): number {
  const size = sources.reduce((total, { stat }) => total + stat.size, 0);
  if (recipe?.kind === 'pack') return Math.floor(size / 1000);
  return recipe && recipe.kind !== 'link' && recipe.kind !== 'checksum' ? size : 0;
}

/** A free number just after a taken one, in a number of looks that grows with its logarithm. */
function firstFree(isTaken: (number: number) => boolean): number {
  let taken = 0;
  let free = 1;
  for (; isTaken(free); free *= 2) taken = free;
  while (free - taken > 1) {
    const middle = Math.floor((taken + free) / 2);
    if (isTaken(middle)) taken = middle;
    else free = middle;
  }
  return free;
}
