import type { Chunks } from '../bytes/chunks.ts';
import { deflate, Tally } from './deflate.ts';
import { u32 } from '../bytes/fields.ts';

const MAGIC = Buffer.of(0x1f, 0x8b, 8);
const MADE_ON_UNIX = 3;

/** One gzip member. `seconds` is the time for its header, where 0 means none. */
export async function* gzip(chunks: Chunks, level?: number, seconds = 0): AsyncGenerator<Buffer> {
  const time = seconds > 0 && seconds < 2 ** 32 ? seconds : 0;
  yield Buffer.concat([MAGIC, Buffer.of(0), u32(time), Buffer.of(0, MADE_ON_UNIX)]);
  const tally = new Tally();
  yield* deflate(tally.count(chunks), level);
  yield Buffer.concat([u32(tally.crc), u32(tally.size % 2 ** 32)]);
}

export function isGzip(head: Buffer): boolean {
  return head.subarray(0, MAGIC.length).equals(MAGIC);
}

/** The time in a gzip header, in microseconds. */
export function gzipTime(head: Buffer): number | undefined {
  return (head.length >= 8 && head.readUInt32LE(4) * 1e6) || undefined;
}
