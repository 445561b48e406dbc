import { availableParallelism } from 'node:os';
import { Threads } from '../disk/threads.ts';
import { packageFile } from '../text/package.ts';
import { plural } from '../text/printable.ts';
import { formatSize } from '../text/units.ts';
import { type Extent, fingerprints, HEAD_BYTES } from './fingerprints.ts';
import type { Observer } from './observer.ts';

interface Sized {
  path: string;
  size: number;
}

const THREADS = Math.min(availableParallelism(), 4);
// Opening a file takes about as long as hashing this much.
const OPENING_BYTES = 16 * 1024;
const BATCH_BYTES = 16 * 1024 * 1024;
// Less than this is done before a thread has started.
const WORTH_THREADS_BYTES = 4 * BATCH_BYTES;

/** Hashes many files, on every core if there is enough to do. */
export class Hasher {
  private readonly threads = new Threads<{ fingerprints: typeof fingerprints }>(
    packageFile('dist/worker.js'),
    THREADS,
  );

  constructor(private readonly observer: Observer) {}

  /** A hash for each file, in their order; none for a file that could not be read. */
  async hash(extent: Extent, files: readonly Sized[]): Promise<(string | undefined)[]> {
    const cost = ({ size }: Sized): number => OPENING_BYTES + (extent === 'head' ? HEAD_BYTES : size);
    const isLong = files.reduce((total, file) => total + cost(file), 0) > WORTH_THREADS_BYTES;
    const hashes = new Array<string | undefined>(files.length);
    const bytes = files.reduce((total, { size }) => total + size, 0);
    const done = { files: 0, bytes: 0 };
    const describe = (): string =>
      extent === 'head'
        ? `first blocks: ${done.files.toLocaleString('en')} of ${plural(files.length, 'file')}`
        : `hashing: ${formatSize(done.bytes)} of ${formatSize(bytes)}`;

    const pending = batches(files, cost);
    const work = async (): Promise<void> => {
      for (const { start, batch } of pending) {
        const task = [extent, batch.map(({ path }) => path), batch.map(({ size }) => size)] as const;
        const results = isLong ? await this.threads.call('fingerprints', ...task) : fingerprints(...task);
        batch.forEach(({ path, size }, index) => {
          const result = results[index];
          if (typeof result === 'object') this.observer.warn(path, result.failure);
          else hashes[start + index] = result;
          done.files++;
          done.bytes += size;
        });
        this.observer.progress(describe);
      }
    };
    // One file can take minutes, and the line should not wait for it.
    const ticker = setInterval(() => this.observer.progress(describe), 500);
    // Twice as many as threads, so that each finds its next batch waiting.
    await Promise.all(Array.from({ length: 2 * THREADS }, work)).finally(() => clearInterval(ticker));
    return hashes;
  }

  close(): void {
    this.threads.close();
  }
}

function* batches(
  files: readonly Sized[],
  cost: (file: Sized) => number,
): Generator<{ start: number; batch: Sized[] }> {
  let start = 0;
  let load = 0;
  for (const [index, file] of files.entries()) {
    load += cost(file);
    if (load < BATCH_BYTES && index < files.length - 1) continue;
    yield { start, batch: files.slice(start, index + 1) };
    start = index + 1;
    load = 0;
  }
}
