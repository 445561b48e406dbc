import { accessSync, constants, lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { native, toBytes } from '../../text/bytes.ts';
import { codedError } from '../../text/errors.ts';
import { isWithin, NAME_MAX_BYTES, numberedName } from '../../text/names.ts';
import { formatSize } from '../../text/units.ts';
import { checkWritable, guardMounts, mountAt, type Survey, surveyFolder } from '../destination.ts';
import type { Mount } from '../mounts.ts';
import {
  type Destination,
  failure,
  type Intent,
  type Operation,
  type Outcome,
  type Staged,
} from '../operation.ts';
import { exists } from '../stat.ts';
import { INFO_ENDING, type Trash, trashFor, trashInfoPath, trashInfoText } from '../trash.ts';
import { succeeds } from './change.ts';
import { Clashes, type Occupied } from './clashes.ts';
import { firstFree } from './naming.ts';

export interface Surroundings extends Occupied {
  knownMounts: Mount[];
  homeTrash: string;
  now: number;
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
  private readonly clashes: Clashes;
  private readonly surveys = new Map<string, Survey>();
  private readonly trashes = new Map<string, Trash>();
  private readonly promised = new Map<number, number>();
  private readonly writable = new Set<string>();

  constructor(private readonly around: Surroundings) {
    this.clashes = new Clashes(around);
  }

  choose(operation: Operation, staged: Staged | undefined): Choice | Outcome {
    const { to, sources } = operation;
    const [source] = sources;
    if (operation.consumes) for (const { path } of sources) this.checkRemovable(dirname(path));
    if (!to) return { status: 'ready' };
    const choice = to === 'trash' ? this.inTrash(operation) : this.inFolder(operation, to, staged);
    if (choice.status !== 'ready') return choice;
    const survey = this.survey(to === 'trash' ? (choice.folder ?? '') : to.folder, source.path);
    if (!operation.recipe && survey.device !== source.stat.dev) choice.mustCopy = true;
    if (!staged && (choice.mustCopy ?? operation.recipe)) this.checkRoom(survey, operation);
    if (choice.target) this.around.reserved.set(choice.target, source.sha256);
    choice.companionTargets?.forEach((path, index) =>
      this.around.reserved.set(path, (to as Destination).companions?.[index]?.file.sha256 ?? null),
    );
    return choice;
  }

  private inFolder(operation: Operation, to: Destination, staged: Staged | undefined): Choice | Outcome {
    const survey = this.survey(to.folder, operation.sources[0].path);
    const name = to.name ?? staged?.name;
    const choice: Choice | Outcome =
      name === undefined ? { status: 'ready' } : this.clashes.choose(operation, to, name, survey, staged);
    if (choice.status === 'ready') Object.assign(choice, { folder: survey.folder, missing: survey.missing });
    return choice;
  }

  private inTrash({ sources: [{ path, stat }] }: Operation): Choice {
    const trash = this.trashes.get(dirname(path)) ?? trashFor(dirname(path), this.around.homeTrash);
    this.trashes.set(dirname(path), trash);
    const { folder, missing } = this.survey(join(trash.root, 'files'), path);
    const room = NAME_MAX_BYTES - INFO_ENDING.length;
    const numbered = (number: number): string =>
      join(folder, numberedName(basename(path), number, stat.kind === 'folder', undefined, room));
    const isTaken = (number: number): boolean =>
      this.clashes.isTaken(numbered(number)) || exists(trashInfoPath(numbered(number)));
    const target = numbered(isTaken(0) ? firstFree(isTaken) : 0);
    const trashInfo = {
      path: trashInfoPath(target),
      text: trashInfoText(trash, path, new Date(this.around.now)),
    };
    return { status: 'ready', folder, missing: [...missing, dirname(trashInfo.path)], target, trashInfo };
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
    if (survey.missing.some((path) => toBytes(basename(path)).length > NAME_MAX_BYTES))
      throw codedError(
        'EREFUSED',
        `name too long: a folder in ${folder} has over ${NAME_MAX_BYTES} bytes. Change the rule`,
      );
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

  private checkRoom({ device, free, folder }: Survey, operation: Operation): void {
    const before = this.promised.get(device) ?? 0;
    let size = leastRoomFor(operation);
    // The holes of a sparse file take no room.
    const stats =
      before + size > free && lstatSync(native(operation.sources[0].path), { throwIfNoEntry: false });
    if (stats && stats.isFile()) size = Math.min(size, stats.blocks * 512);
    if (before + size > free)
      throw codedError('ENOSPC', `no space for ${formatSize(size)} in ${folder}, so the file waits`);
    this.promised.set(device, before + size);
  }
}

// How small an archive will be is not known, and compressing is how people make room: so it may try.
function leastRoomFor({ recipe, sources }: Operation): number {
  const size = sources.reduce((total, { stat }) => total + stat.size, 0);
  if (recipe?.kind === 'pack') return Math.floor(size / 1000);
  return recipe?.kind === 'link' || recipe?.kind === 'checksum' ? 0 : size;
}
