import { fromBytes } from '../../text/bytes.ts';
import { codeOf } from '../../text/errors.ts';
import { locked, oneVolume, truncated } from '../refusals.ts';
import { decodeWith } from './programs.ts';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** A 7z or rar archive as a tar, which then meets the same checks as any other. */
export async function* asTar(archive: string): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const chunk of decodeWith('libarchive-tools', ['--format=pax', '-cf', '-', '@-'], archive)) {
      size += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (codeOf(error) === 'EREFUSED') await checkData(archive, size);
    throw error;
  }
  await checkData(archive, size);
}

/**
 * While it converts, bsdtar passes over a wrong checksum without a word, and gives no cause for other faults.
 * It reports both when it prints the files. The limits have allowed only `size` bytes, so it stops there.
 */
async function checkData(archive: string, size: number): Promise<void> {
  for await (const chunk of decodeWith('libarchive-tools', ['-xOf', '-'], archive)) {
    if ((size -= chunk.length) < 0) return;
  }
}

/** The paths in a 7z or rar archive, without decoding its files. */
export async function* listedPaths(archive: string): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of decodeWith('libarchive-tools', ['-tf', '-'], archive)) {
    const lines = (rest + chunk.toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) yield fromBytes(Buffer.from(unescape(line), 'latin1'));
  }
}

function unescape(line: string): string {
  return line.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
}

/** A 7z says at its start where its list of files ends. libarchive has no words for one that is shorter. */
export function check7z(head: Buffer, size: number): void {
  if (head.length < 32 || 32n + head.readBigUInt64LE(12) + head.readBigUInt64LE(20) > size) throw truncated();
}

/** Refuses by a rar's first header what libarchive would not: it takes a last volume for the whole. */
export function checkRar(head: Buffer): void {
  const isVersion5 = head[6] === 1;
  const [isLocked, isVolume] = isVersion5 ? rar5Traits(head) : [(head[10] ?? 0) & 0x80, (head[10] ?? 0) & 1];
  if (isLocked) throw locked();
  if (isVolume) throw oneVolume();
}

function rar5Traits(head: Buffer): [isLocked: boolean, isVolume: boolean] {
  // After the signature and a CRC come numbers of any length. Only the first byte of each matters here.
  const numbers = [...head.subarray(12, 64)].filter((_, at) => at === 0 || (head[11 + at] ?? 0) < 0x80);
  const [, type, flags = 0, ...rest] = numbers;
  const archiveFlags = rest[(flags & 1) + ((flags >> 1) & 1)] ?? 0;
  return [type === 4, (archiveFlags & 1) !== 0];
}
