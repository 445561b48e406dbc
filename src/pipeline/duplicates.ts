import type { Facts } from '../facts/facts.ts';
import type { Journal } from '../journal/journal.ts';
import { SMALL_BYTES } from './job.ts';
import { Lane } from './lane.ts';
import type { Services } from './services.ts';

/** Finds the filed original of a file. Files with the same bytes take turns, so that exactly one is the first. */
export class Duplicates {
  /** For each hash, the end of the queue; for each path in a queue, how to end its turn. */
  private readonly queues = new Map<string, Promise<void>>();
  private readonly turns = new Map<string, () => void>();
  private readonly hashing = new Map<number, Promise<unknown>>();
  /** In a dry run: where each hash would have been filed by now. */
  private readonly foreseen = new Map<string, string>();
  private readonly lanes = { small: new Lane(2), large: new Lane(2) };

  constructor(
    private readonly journal: Journal,
    private readonly services: Services,
    private readonly isInFlux: (path: string) => boolean,
  ) {}

  /** If it finds none, the file keeps its turn until `release`: it may be about to become the original. */
  async originalOf(file: Facts): Promise<string | undefined> {
    const { path, stat } = file.seen;
    if (stat.kind !== 'file') return undefined;
    const sha256 = await this.hashInOrder(file);
    await this.takeTurn(path, sha256);
    // Two files that are both on their way out must not each be the other's original.
    const candidates = this.journal.filed
      .pathsWith(sha256)
      .filter((other) => !this.turns.has(other) && !this.isInFlux(other));
    const lane = stat.size > SMALL_BYTES ? this.lanes.large : this.lanes.small;
    const check = (): Promise<string | undefined> =>
      this.services.disk('findOriginal', { path, stat, sha256 }, candidates);
    const original = (candidates.length > 0 ? await lane.run(check) : undefined) ?? this.foreseen.get(sha256);
    if (original !== undefined) this.release(path, true);
    return original;
  }

  /** `isStillBusy` lets the next file have its turn, but keeps this one from being taken for an original. */
  release(path: string, isStillBusy = false): void {
    this.turns.get(path)?.();
    if (!isStillBusy) this.turns.delete(path);
  }

  foresee(sha256: string, from: string, to: string | undefined): void {
    if (this.foreseen.get(sha256) === from) this.foreseen.delete(sha256);
    if (to !== undefined && !this.foreseen.has(sha256)) this.foreseen.set(sha256, to);
  }

  /** Hashes end in any order, but which of two equal files is the first must not be left to chance. */
  private async hashInOrder(file: Facts): Promise<string> {
    const { size } = file.seen.stat;
    const hashing = Promise.allSettled([file.read('sha256'), this.hashing.get(size)]).then(([own]) => own);
    this.hashing.set(size, hashing);
    const own = await hashing;
    if (this.hashing.get(size) === hashing) this.hashing.delete(size);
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
