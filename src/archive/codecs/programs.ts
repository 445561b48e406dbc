import { spawn } from 'node:child_process';
import { accessSync, closeSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { openToRead } from '../../disk/read.ts';
import { codedError } from '../../text/errors.ts';
import { printable } from '../../text/printable.ts';
import { locked, refused, truncated } from '../refusals.ts';

/** The outside programs that decode for us, by their Debian packages. */
const DECODERS = {
  'xz-utils': { programs: ['xz'], reads: 'xz' },
  bzip2: { programs: ['bzip2'], reads: 'bzip2' },
  'libarchive-tools': { programs: ['bsdtar'], reads: '7z and rar' },
  '7zip': { programs: ['7zz', '7z'], reads: 'a zip packed with Deflate64 or another rare method' },
};
const KEPT_COMPLAINT = 2000;

export type Decoder = keyof typeof DECODERS;

/** What `extract` cannot unpack on this machine, each with its remedy. */
export function missingDecoders(): string[] {
  return (Object.keys(DECODERS) as Decoder[]).filter((decoder) => !programOf(decoder)).map(describeMissing);
}

/** What a decoder prints when given the archive as its input. It is told no path, and asked to write no file. */
export async function* decodeWith(decoder: Decoder, args: string[], archive: string): AsyncGenerator<Buffer> {
  const program = programOf(decoder);
  // Not a refusal, since a later try may find it installed.
  if (!program) throw codedError('ENOPKG', describeMissing(decoder));
  const input = openToRead(archive);
  let child;
  try {
    // In another locale, names would be mangled and complaints translated.
    child = spawn(program, args, {
      stdio: [input, 'pipe', 'pipe'],
      env: { LC_ALL: 'C.UTF-8', TZ: process.env.TZ },
    });
  } finally {
    closeSync(input);
  }
  const ending = new Promise<Error | number | string | null>((resolve) => {
    child.on('error', resolve).on('close', (code, signal) => resolve(code ?? signal));
  });
  let complaint = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    complaint = (complaint + text).slice(0, KEPT_COMPLAINT);
  });
  try {
    yield* (child.stdout ?? []) as AsyncIterable<Buffer>;
    const end = await ending;
    if (end instanceof Error) throw end;
    if (typeof end !== 'number') throw codedError('EINTR', `${program} was ended by ${String(end)}`);
    if (end !== 0) throw explain(complaint);
  } finally {
    child.kill('SIGKILL');
    await ending;
  }
}

function explain(complaint: string): Error {
  if (/\b(?:is encrypted|encryption)\b/i.test(complaint)) return locked();
  if (/unexpected end|ends unexpectedly|truncated /i.test(complaint)) return truncated();
  const [first = ''] = complaint.trim().split('\n');
  const cause = printable(first.replace(/: Unknown error -1$/, ''));
  return refused(`the archive is damaged, or packed in a way that cannot be read: ${cause}`);
}

function describeMissing(decoder: Decoder): string {
  const { programs, reads } = DECODERS[decoder];
  return `to unpack ${reads}, the program ${programs.join(' or ')} is needed. Install the Debian package ${decoder}`;
}

function programOf(decoder: Decoder): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return DECODERS[decoder].programs
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(mayRun);
}

function mayRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
