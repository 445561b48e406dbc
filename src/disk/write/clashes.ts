import { readlinkSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fromBytes, native } from '../../text/bytes.ts';
import { childOf, fold, numberedName, portableName, splitName } from '../../text/names.ts';
import { samePhotoAs } from '../../text/sets.ts';
import type { Survey } from '../destination.ts';
import { digest } from '../digest.ts';
import type { Destination, HashedFile, Intent, Operation, Outcome, Staged } from '../operation.ts';
import { exists, statEntry } from '../stat.ts';
import { walk } from '../walk.ts';
import { companionPath, firstFree } from './naming.ts';

export interface Occupied {
  /** Targets that other work has chosen, with the hash of what is to come if that is known. */
  reserved: Map<string, string | null>;
  /** Files that are between two steps of their own, and are not to be replaced meanwhile. */
  inUse: Set<string>;
  /** In a dry run: what each path would hold by now, or null where a file would have gone. */
  foreseen?: Map<string, HashedFile | null>;
}

export type Named = Pick<Intent, 'target' | 'displaces' | 'respells' | 'companionTargets'> & {
  status: 'ready';
};

// Beyond this many files of one name, comparing with each would take quadratic time.
const MOST_COMPARED = 100;

/** Chooses names in destination folders, as `on_conflict` says where one is taken. Make one for each batch. */
export class Clashes {
  private readonly listings = new Map<string, string[]>();

  constructor(private readonly occupied: Occupied) {}

  choose(
    operation: Operation,
    to: Destination,
    given: string,
    survey: Survey,
    staged?: Staged,
  ): Named | Outcome {
    const { sources, recipe } = operation;
    const [source] = sources;
    const { onConflict, numbering, companions = [], ownStem } = to;
    const numbers = ['rename', 'deduplicate', 'merge'].includes(onConflict);
    const isFolder =
      staged?.isFolder ??
      (source.stat.kind === 'folder' && !['pack', 'checksum'].includes(recipe?.kind ?? ''));
    const named = (name: string, number: number, asFolder: boolean): string =>
      childOf(
        survey.folder,
        numberedName(survey.wantsPortableNames ? portableName(name) : name, number, asFolder, numbering),
      );
    const files = [source, ...companions.map(({ file }) => file)];
    // A companion may stay as it is while its leader is renamed.
    const isTaken = (path: string, index: number): boolean =>
      this.isTaken(path) && (recipe !== undefined || index === 0 || path !== files[index]?.path);
    const targets = (number: number): [string, ...string[]] => {
      const target = named(given, number, isFolder);
      const others = companions.map(({ file, ending }, index) => {
        if (ending !== undefined) return companionPath(ending, source.path, target);
        const own = (count: number): string => named(basename(file.path), count, file.stat.kind === 'folder');
        return own(isTaken(own(0), index + 1) ? number : 0);
      });
      return [target, ...others];
    };
    const ready = ([target, ...others]: string[]): Named =>
      others.length > 0 ? { status: 'ready', target, companionTargets: others } : { status: 'ready', target };
    // A new stem that another photo has would join the two, though no two names are the same.
    const joinsAnother = (path: string): boolean =>
      numbers &&
      ownStem !== undefined &&
      splitName(basename(path)).stem !== ownStem &&
      samePhotoAs(path).some((other) => this.isTaken(other) && !files.some((file) => file.path === other));
    const clashes = (paths: [string, ...string[]]): boolean => paths.some(isTaken) || joinsAnother(paths[0]);
    const numbered = (): Named => ready(targets(firstFree((number) => clashes(targets(number)))));

    const wanted = targets(0);
    const [target] = wanted;
    const isItself = target === source.path || this.isOtherSpelling(source.path, target);
    if (isItself && recipe) return numbered();
    if (isItself && basename(target) !== basename(source.path)) return { ...ready(wanted), respells: true };
    if (isItself) return { status: 'skipped', reason: 'it is there already', target, goesOn: true };
    if (!clashes(wanted)) return ready(wanted);

    const keepsBytes = (recipe?.kind ?? 'copy') === 'copy';
    const { reserved, inUse, foreseen } = this.occupied;
    if (onConflict === 'deduplicate' && (keepsBytes || recipe?.kind === 'link' || staged)) {
      const made = staged ? [{ ...source, sha256: staged.sha256 }] : files;
      for (let number = 0; number < MOST_COMPARED && clashes(targets(number)); number++) {
        const originals = targets(number);
        if (originals[0] === source.path) continue;
        if (!made.every((file, index) => this.holdsSame(originals[index] ?? '', file, operation))) continue;
        return originals.some((path) => reserved.has(path))
          ? { status: 'busy' }
          : { status: 'duplicate', originals };
      }
    }
    if (onConflict === 'merge' && isFolder && keepsBytes && companions.length === 0) {
      if (reserved.has(target)) return { status: 'busy' };
      if ((foreseen?.get(target)?.stat ?? statEntry(target))?.kind === 'folder')
        return { status: 'merge', target, parts: [] };
    }
    if (numbers) return numbered();

    // What to do depends on what other work leaves there.
    if (wanted.some((path) => reserved.has(path) || (onConflict !== 'skip' && inUse.has(path))))
      return { status: 'busy' };
    if (onConflict === 'skip')
      return { status: 'skipped', reason: 'that name is taken', target: wanted.find(isTaken) };
    if (!this.isTaken(target)) return ready(wanted);
    const mtime = (foreseen?.get(target)?.stat ?? statEntry(target))?.mtime ?? -Infinity;
    return onConflict === 'keep_newer' && mtime >= source.stat.mtime
      ? { status: 'skipped', reason: 'the file of that name is not older', target }
      : { ...ready(wanted), displaces: true };
  }

  isTaken(path: string): boolean {
    if (this.occupied.reserved.has(path)) return true;
    const foreseen = this.occupied.foreseen?.get(path);
    return foreseen === undefined ? exists(path) : foreseen !== null;
  }

  private holdsSame(path: string, file: HashedFile, { recipe }: Operation): boolean {
    const { reserved, foreseen } = this.occupied;
    if (reserved.has(path)) return reserved.get(path) === file.sha256;
    if (foreseen?.has(path)) return foreseen.get(path)?.sha256 === file.sha256;
    const stat = statEntry(path);
    if (stat?.kind === 'link')
      return recipe?.kind === 'link' && fromBytes(readlinkSync(native(path), 'buffer')) === file.path;
    const mayMatch = stat?.kind === 'folder' || recipe?.kind === 'unpack' || stat?.size === file.stat.size;
    return stat !== undefined && mayMatch && digest(path).sha256 === file.sha256;
  }

  /** On a disk that ignores letter case, A.pdf is a.pdf. Inode numbers need not show that, but the listing does. */
  private isOtherSpelling(source: string, target: string): boolean {
    if (source.length !== target.length || fold(source) !== fold(target) || !exists(target)) return false;
    let [at, other] = [source, target];
    for (; at !== other; [at, other] = [dirname(at), dirname(other)]) {
      const folder = dirname(at);
      const names =
        this.listings.get(folder) ?? Array.from(walk(folder, { enter: () => false }), ({ name }) => name);
      this.listings.set(folder, names);
      if (basename(at) !== basename(other) && names.includes(basename(at)) && names.includes(basename(other)))
        return false;
    }
    return true;
  }
}
