import type { Encoder } from '@toondepauw/node-zstd';
import type { Chunks } from '../bytes/chunks.ts';
import { compressBlocks } from './parallel.ts';

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
// The encoder takes whole buffers, so a file becomes frames of this size, laid end to end.
const FRAME_BYTES = 4 * 1024 * 1024;

let library: Promise<{ Encoder: typeof Encoder }> | undefined;

export async function* zstd(chunks: Chunks, level = 3): AsyncGenerator<Buffer> {
  library ??= import('@toondepauw/node-zstd');
  const encoder = new (await library).Encoder(level);
  yield* compressBlocks(chunks, FRAME_BYTES, (block, isLast) =>
    isLast ? encoder.encodeSync(block) : encoder.encode(block),
  );
}

export function isZstd(head: Buffer): boolean {
  if (head.length < 4) return false;
  const magic = head.readUInt32LE(0);
  return magic === MAGIC || (magic & ~0xf) === SKIPPABLE_MAGIC;
}

/** The unpacked size that the first frame declares, or 0 where it declares none (RFC 8878, 3.1.1.1). */
export function zstdSize(head: Buffer): number {
  if (head.length < 5 || head.readUInt32LE(0) !== MAGIC) return 0;
  const descriptor = head.readUInt8(4);
  const isOneSegment = (descriptor & 0x20) !== 0;
  const start = (isOneSegment ? 5 : 6) + ([0, 1, 2, 4][descriptor & 3] ?? 0);
  const width = [isOneSegment ? 1 : 0, 2, 4, 8][descriptor >> 6] ?? 0;
  const size = head.subarray(start, start + width).reduceRight((high, byte) => high * 256 + byte, 0);
  return width === 2 ? size + 256 : size;
}
