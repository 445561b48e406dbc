import { availableParallelism } from 'node:os';
import { ByteReader, type Chunks } from '../bytes/chunks.ts';

// Enough to keep every core busy while the oldest block is awaited, and no more, since each holds memory.
const IN_FLIGHT = Math.min(2 * availableParallelism(), 16);

/** Cuts bytes into blocks (at least one), has several compressed at once, and gives the results in order. */
export async function* compressBlocks(
  chunks: Chunks,
  blockBytes: number,
  compress: (block: Buffer, isLast: boolean) => Promise<Buffer> | Buffer,
): AsyncGenerator<Buffer> {
  const reader = new ByteReader(chunks);
  const pending: Promise<Buffer>[] = [];
  try {
    for (let isLast = false; !isLast;) {
      const block = await reader.take(blockBytes);
      isLast = await reader.atEnd();
      const result = Promise.resolve(compress(block, isLast));
      // A failure is thrown when its turn comes, and until then must not count as unhandled.
      result.catch(() => undefined);
      pending.push(result);
      for (const oldest of pending.splice(0, isLast ? Infinity : pending.length - IN_FLIGHT)) {
        yield await oldest;
      }
    }
  } finally {
    await reader.close();
  }
}
