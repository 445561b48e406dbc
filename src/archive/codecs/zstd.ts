import type * as Zstd from '@toondepauw/node-zstd';
import type xxhash from 'xxhash-wasm';
import { loadNow } from '../../text/package.ts';
import { u64 } from '../bytes/fields.ts';
import { refused } from '../refusals.ts';
import type { Chunks } from '../bytes/chunks.ts';
import { compressBlocks } from './parallel.ts';

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
// The encoder takes whole buffers, so a file becomes frames of this size, laid end to end.
const FRAME_BYTES = 4 * 1024 * 1024;
const DESCRIPTOR_AT = 4;
const HAS_CHECKSUM = 0x04;

let hashing: ReturnType<typeof xxhash> | undefined;

export async function* zstd(chunks: Chunks, level = 3): AsyncGenerator<Buffer> {
  const [missing] = missingZstd();
  if (missing) throw refused(missing);
  const encoder = new (library().Encoder)(level);
  const hasher = await (hashing ??= import('xxhash-wasm').then((module) => module.default()));
  // The encoder cannot be asked for a checksum, which is the low half of the frame's XXH64 (RFC 8878, 3.1.1).
  yield* compressBlocks(chunks, FRAME_BYTES, async (block, isLast) => {
    const encoding = isLast ? encoder.encodeSync(block) : encoder.encode(block);
    const checksum = u64(BigInt.asUintN(32, hasher.h64Raw(block))).subarray(0, 4);
    const frame = Buffer.concat([await encoding, checksum]);
    frame.writeUInt8(frame.readUInt8(DESCRIPTOR_AT) | HAS_CHECKSUM, DESCRIPTOR_AT);
    return frame;
  });
}

/** Why zstd cannot be written here, if it cannot. Its encoder is a binary, which some platforms lack. */
export function missingZstd(): string[] {
  try {
    library();
    return [];
  } catch {
    const platform = `${process.platform} on ${process.arch}`;
    return [`zstd cannot be written here: its encoder is not installed for ${platform}. Use the format gzip`];
  }
}

function library(): typeof Zstd {
  return loadNow('@toondepauw/node-zstd') as typeof Zstd;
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
