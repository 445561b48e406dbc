import type Iconv from 'iconv-lite';
import { toBytes } from '../../text/bytes.ts';
import { loadNow } from '../../text/package.ts';

/** Whether names in an archive can be in this encoding. That leaves out UTF-16, base64 and their like. */
export function knownEncoding(name: string): boolean {
  const ascii = 'a/b+c.txt';
  return iconv().encodingExists(name) && decode(Buffer.from(ascii), name) === ascii;
}

export function decode(bytes: Buffer, encoding: string): string {
  return iconv().decode(bytes, encoding);
}

export function encode(text: string, encoding: string): Buffer {
  return iconv().encode(text, encoding);
}

/** Reads a name anew if its bytes were not UTF-8. */
export function decodeStray(name: string, encoding: string | undefined): string {
  return encoding && !name.isWellFormed() ? decode(toBytes(name), encoding) : name;
}

function iconv(): typeof Iconv {
  return loadNow('iconv-lite') as typeof Iconv;
}
