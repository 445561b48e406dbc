import type Iconv from 'iconv-lite';
import { loadNow } from '../../text/package.ts';

/** Whether names in an archive can be in this encoding. That leaves out UTF-16, base64 and their like. */
export function knownEncoding(name: string): boolean {
  const ascii = 'a/b+c.txt';
  return iconv().encodingExists(name) && decode(Buffer.from(ascii), name) === ascii;
}

export function decode(bytes: Buffer, encoding: string): string {
  return iconv().decode(bytes, encoding);
}

function iconv(): typeof Iconv {
  return loadNow('iconv-lite') as typeof Iconv;
}
