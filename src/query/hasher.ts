import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Threads } from '../disk/threads.ts';
import { packageFile } from '../text/package.ts';
import { bytesRead, type Extent, type Fingerprint, fingerprints } from './fingerprints.ts';
import type { Observer } from './observer.ts';

export interface Hashable {
  path: string;
  size: number;
  /** Undefined until it is asked for; null while it is being read, and if that fails. */
  hash: string | null | undefined;
}

type Tasks = Record<'fingerprints', typeof fingerprints>;

const THREADS = Math.min(availableParallelism(), 4);
// Opening a file takes about as long as hashing this much.
const OPENING_BYTES = 16 * 1024;
const BATCH_BYTES = 32 * 1024 * 1024;

/** Hashes files in batches on the other cores. Less than one batch is not worth starting a thread for. */
export class Hasher {
  /** The sizes of the files that are done, added up. */
  doneBytes = 0;
  private threads: Threads<Tasks> | undefined;
  private readonly running = new Set<Promise<void>>();
  private batch: Hashable[] = [];
  private load = 0;

  constructor(
    private extent: Extent,
    private readonly observer: Observer,
  ) {}

  /** The caller should now await `send`. */
  get isFull(): boolean {
    return this.load >= BATCH_BYTES;
  }

  add(file: Hashable): void {
    file.hash = null;
    this.batch.push(file);
    this.load += OPENING_BYTES + bytesRead(this.extent, file.size);
  }

  /** Resolves when the threads have room for more. */
  async send(): Promise<void> {
    this.threads ??= new Threads<Tasks>(packageFile('dist/query.cjs'), THREADS, THREADS);
    const work = this.hashBatch().then(() => void this.running.delete(work));
    this.running.add(work);
    // A few batches wait, so that no thread does. Either way, answers get their turn to come in.
    await Promise.race(this.running.size > 3 * THREADS ? this.running : [...this.running, nextTurn()]);
  }

  /** Resolves when every file that was added has its hash. Those added later are read to the `next` extent. */
  async finish(next = this.extent): Promise<void> {
    await Promise.all([...this.running, this.hashBatch()]);
    this.extent = next;
    this.doneBytes = 0;
  }

  close(): void {
    this.threads?.close();
  }

  private async hashBatch(): Promise<void> {
    const files = this.batch;
    [this.batch, this.load] = [[], 0];
    const task = [this.extent, files.map(({ path }) => path), files.map(({ size }) => size)] as const;
    const results: Fingerprint[] = await (this.threads?.call('fingerprints', ...task) ??
      fingerprints(...task));
    files.forEach((file, index) => {
      const result = results[index];
      if (typeof result === 'object') this.observer.warn(file.path, result.failure);
      else file.hash = result;
      this.doneBytes += file.size;
    });
  }
}
