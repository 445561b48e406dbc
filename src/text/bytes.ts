import { isUtf8 } from 'node:buffer';

// A file name is bytes, and need not be UTF-8. In a string, each stray byte stands as the lone surrogate
// 0xDC00 + byte, which no real text holds, so that every name survives the round trip.
const STRAY_BASE = 0xdc00;
const STRAY = /([\udc80-\udcff])/u;

export function fromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    text += length
      ? bytes.toString('utf8', at, at + length)
      : String.fromCharCode(STRAY_BASE + bytes.readUInt8(at));
    at += length ?? 1;
  }
  return text;
}

export function toBytes(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(STRAY);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - STRAY_BASE) : Buffer.from(part))),
  );
}

/** The form in which a path must be handed to node:fs or SQLite. */
export function native(path: string): string | Buffer {
  return path.isWellFormed() ? path : toBytes(path);
}

export function fromNative(path: string | Uint8Array): string {
  return typeof path === 'string' ? path : fromBytes(Buffer.from(path));
}
