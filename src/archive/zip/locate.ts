import { readAt } from '../../disk/read.ts';
import { u32 } from '../bytes/fields.ts';
import { SIGNATURE } from './layout.ts';

const END_BYTES = 22;
const END_64_BYTES = 56;
const LOCATOR_64_BYTES = 20;
// The longest comment, and room for what a download or a signature leaves after a zip.
const TAIL_BYTES = 1024 * 1024;

/** The part of a file that is a zip. Its offsets count from `start`. */
export interface Extent {
  start: number;
  end: number;
}

/** Finds a zip by its end record, even with other bytes before or after it. */
export function locateZip(fd: number, size: number): Extent | undefined {
  const from = Math.max(0, size - TAIL_BYTES);
  const tail = readAt(fd, from, size - from);
  const mark = u32(SIGNATURE.end);
  for (let at = tail.length - END_BYTES + 1; at > 0 && (at = tail.lastIndexOf(mark, at - 1)) >= 0;) {
    const end = from + at + END_BYTES + tail.readUInt16LE(at + 20);
    const { ends, length, offset } = directoryOf(tail, at);
    const begins = [from + ends - length, offset].find((place) => isSigned(fd, place, SIGNATURE.central));
    if (end <= size && begins !== undefined && begins >= offset) return { start: begins - offset, end };
  }
  return undefined;
}

/** Where the directory ends in `tail`, and its length and offset as the end record gives them. */
function directoryOf(tail: Buffer, at: number): { ends: number; length: number; offset: number } {
  const wide = at - LOCATOR_64_BYTES - END_64_BYTES;
  if (wide < 0 || tail.readUInt32LE(wide) !== SIGNATURE.end64) {
    return { ends: at, length: tail.readUInt32LE(at + 12), offset: tail.readUInt32LE(at + 16) };
  }
  const field = (place: number): number => Number(tail.readBigUInt64LE(wide + place));
  return { ends: wide, length: field(40), offset: field(48) };
}

export function isSigned(fd: number, position: number, signature: number): boolean {
  return position >= 0 && Number.isSafeInteger(position) && readAt(fd, position, 4).equals(u32(signature));
}
