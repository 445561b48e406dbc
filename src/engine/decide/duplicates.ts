import { basename, dirname } from 'node:path';
import { type Result, SMALL_BYTES } from '../../commit/work.ts';
import { Limiters } from '../../disk/limiter.ts';
import { laneOf } from '../../disk/mount-table.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import type { Facts } from '../../facts/facts.ts';
import type { Filed } from '../../journal/filed.ts';
import { splitName } from '../../text/names.ts';
import { isMedia, stemsOf } from '../../text/sets.ts';
import type { Item } from '../items.ts';

const NUMBERED = /\s*\(\d+\)$|\s\d{1,2}$/;
const COPIED = /(^|[^\p{L}])(copy|kopie|copie|copia|cópia|kopia|kopi|копия|副本|コピー)($|[^\p{L}])/iu;

/** Finds the original of a file. Files with the same bytes take turns, so that exactly one is the first. */
export class Duplicates {
  /** For each hash, the end of the queue; for each path in a queue, how to end its turn. */
  private readonly queues = new Map<string, Promise<void>>();
  private readonly turns = new Map<string, () => void>();
  private readonly hashing = new Map<string, Promise<unknown>>();
  /** In a dry run: where each hash would have been filed by now. */
  private readonly foreseen = new Map<string, Set<string>>();
  /** Files that stay in their inbox and are no duplicates themselves, by inbox and by hash or else size. */
  private readonly staying = new Map<string, Set<string>>();
  private readonly stayingKeys = new Map<string, string>();
  private readonly copies = new WeakSet<Facts>();
  private readonly reading = new Limiters(2);

  constructor(
    private readonly filed: Filed,
    private readonly disk: Disk,
    private readonly isInFlux: (path: string) => boolean,
  ) {}

  /**
   * If it finds none, the file keeps its turn until `release`: it may be about to become the original. A set has one
   * only if each of its files has.
   */
  async originalOf(file: Facts, inInbox = false): Promise<string | undefined> {
    const { path, stat, companions = [] } = file.seen;
    if (stat.kind !== 'file' || stat.size === 0) return undefined;
    this.forget(path);
    if (!inInbox || !this.turns.has(path)) {
      // It is no original for the others of its batch, even before its turn has come.
      if (!this.turns.has(path)) this.turns.set(path, () => undefined);
      await this.takeTurn(path, await this.hashInOrder(file));
    }
    const original = await this.find(file, inInbox, async (found) => {
      const stem = basename(stemsOf(found)[0] ?? '');
      // Two photos may have sidecars with the same bytes, so only one that describes the original counts.
      const describesIt = (other: string): boolean => stemsOf(other).some((each) => basename(each) === stem);
      for (const companion of companions) {
        const value = await this.find(companion, inInbox, (other) => isMedia(other) || describesIt(other));
        companion.readings.original = { value };
        if (value === undefined) return false;
      }
      return true;
    });
    if (original === undefined) return undefined;
    this.copies.add(file);
    this.release(path, true);
    return original;
  }

  /** `isStillBusy` lets the next file have its turn, but keeps this one from being taken for an original. */
  release(path: string, isStillBusy = false): void {
    this.turns.get(path)?.();
    if (!isStillBusy) this.turns.delete(path);
  }

  /** For `duplicate: { inbox: true }`. */
  stays(file: Facts): void {
    for (const { seen, readings } of this.copies.has(file) ? [] : [file, ...(file.seen.companions ?? [])]) {
      const key = `${seen.root} ${readings.sha256?.value ?? seen.stat.size}`;
      this.forget(seen.path);
      this.staying.set(key, (this.staying.get(key) ?? new Set<string>()).add(seen.path));
      this.stayingKeys.set(seen.path, key);
    }
  }

  forget(path: string): void {
    const key = this.stayingKeys.get(path);
    if (key === undefined) return;
    this.stayingKeys.delete(path);
    if (this.staying.get(key)?.delete(path) && this.staying.get(key)?.size === 0) this.staying.delete(key);
  }

  /** Follows the results of a dry run, which the journal knows nothing of. */
  foresee({ operation, outcome }: Result): void {
    const [{ path, sha256 }] = operation.sources;
    if (outcome.status !== 'done' || !sha256) return;
    if (!outcome.left[0]) this.foreseen.get(sha256)?.delete(path);
    const keepsBytes = operation.to !== 'trash' && (operation.recipe?.kind ?? 'copy') === 'copy';
    if (keepsBytes && outcome.result)
      this.foreseen.set(sha256, (this.foreseen.get(sha256) ?? new Set<string>()).add(outcome.result.path));
  }

  private async find(
    file: Facts,
    inInbox: boolean,
    fits: (other: string) => boolean | Promise<boolean>,
  ): Promise<string | undefined> {
    const { path, root, stat } = file.seen;
    const sha256 = (await file.read('sha256')).value ?? '';
    const staying = inInbox
      ? [sha256, stat.size].flatMap((key) => [...(this.staying.get(`${root} ${key}`) ?? [])])
      : [];
    // Two files that are both on their way out must not each be the other's original.
    for (const other of [...this.filed.pathsWith(sha256), ...staying]) {
      if (this.turns.has(other) || this.isInFlux(other)) continue;
      const lane = `${laneOf(dirname(other))} ${String(stat.size > SMALL_BYTES)}`;
      if (
        (await fits(other)) &&
        (await this.reading.run(lane, () => this.disk('isOriginal', { path, stat, sha256 }, other)))
      )
        return other;
    }
    for (const other of this.foreseen.get(sha256) ?? []) if (await fits(other)) return other;
    return undefined;
  }

  /** Hashes end in any order, but which of two equal files is the first must not be left to chance. */
  private async hashInOrder(file: Facts): Promise<string> {
    const key = `${file.seen.root} ${file.seen.stat.size}`;
    const hashing = Promise.allSettled([file.read('sha256'), this.hashing.get(key)]).then(([own]) => own);
    this.hashing.set(key, hashing);
    const own = await hashing;
    if (this.hashing.get(key) === hashing) this.hashing.delete(key);
    if (own.status === 'rejected') throw own.reason;
    return own.value.value ?? '';
  }

  private async takeTurn(path: string, sha256: string): Promise<void> {
    // An earlier file of this name may still be on its way, but has left this path.
    this.release(path);
    const before = this.queues.get(sha256);
    const turn = new Promise<void>((end) => this.turns.set(path, end));
    const queue = Promise.all([before, turn]).then(() => {
      if (this.queues.get(sha256) === queue) this.queues.delete(sha256);
    });
    this.queues.set(sha256, queue);
    await before;
  }
}

/** Of identical files the first is the original, so the plainest names go first, and of those the oldest. */
export function originalsFirst(items: Iterable<Item>): Item[] {
  const ranked = Array.from(items, (item) => {
    const { stem } = splitName(item.path.slice(item.path.lastIndexOf('/') + 1));
    return { item, marks: Number(NUMBERED.test(stem)) + Number(COPIED.test(stem)) };
  });
  ranked.sort(
    (a, b) =>
      a.marks - b.marks || a.item.stat.mtime - b.item.stat.mtime || (a.item.path < b.item.path ? -1 : 1),
  );
  return ranked.map(({ item }) => item);
}
