import { Readable, type Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { CHUNK_BYTES, type Chunks, collect } from '../bytes/chunks.ts';
import { compressBlocks } from './parallel.ts';
import { asDamage } from '../refusals.ts';

const BLOCK_BYTES = 512 * 1024;
const WINDOW_BYTES = 32 * 1024;
// A stream costs more than inflating this much at once, and the result cannot pass 34 MB.
const SMALL_BYTES = 32 * 1024;

const deflateOnPool = promisify(zlib.deflateRaw);

const INFLATERS = {
  raw: { atOnce: zlib.inflateRawSync, stream: zlib.createInflateRaw },
  gzip: { atOnce: zlib.gunzipSync, stream: zlib.createGunzip },
};

/** One raw deflate stream, made on all cores. Each block ends on a byte, so the blocks can simply be joined. */
export function deflate(chunks: Chunks, level = 6): Chunks {
  let dictionary: Buffer | undefined;
  return compressBlocks(chunks, BLOCK_BYTES, (block, isLast) => {
    // With room for the whole result, a block needs only one trip to the pool.
    const options = { level, dictionary, chunkSize: block.length + 1024 };
    dictionary = block.subarray(-WINDOW_BYTES);
    // This thread has nothing else left to do, and a small file never waits for the pool.
    if (isLast) return zlib.deflateRawSync(block, options);
    return deflateOnPool(block, { ...options, finishFlush: zlib.constants.Z_SYNC_FLUSH });
  });
}

/** `size` is that of the packed bytes. */
export async function* inflate(
  wrapping: keyof typeof INFLATERS,
  packed: Chunks,
  size: number,
): AsyncGenerator<Buffer> {
  const { atOnce, stream } = INFLATERS[wrapping];
  try {
    if (size <= SMALL_BYTES) yield atOnce(await collect(packed));
    else yield* through(stream({ chunkSize: 4 * CHUNK_BYTES }), packed);
  } catch (error) {
    throw asDamage(error);
  }
}

async function* through(stream: Transform, chunks: Chunks): AsyncGenerator<Buffer> {
  // Any error also comes out of the stream itself.
  const feeding = pipeline(Readable.from(chunks, { highWaterMark: 1 }), stream).catch(() => undefined);
  try {
    yield* stream as AsyncIterable<Buffer>;
  } finally {
    // The caller is about to close the file that is being read.
    stream.destroy();
    await feeding;
  }
}

/** The size and CRC-32 of what has passed through, which gzip and zip both record. */
export class Tally {
  size = 0;
  crc = 0;

  add(chunk: Buffer): void {
    // Given nothing, zlib may start the CRC anew.
    if (chunk.length === 0) return;
    this.size += chunk.length;
    this.crc = zlib.crc32(chunk, this.crc);
  }

  async *count(chunks: Chunks): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.add(chunk);
      if (chunk.length > 0) yield chunk;
    }
  }
}
