import { createHash } from 'node:crypto';
import { digestMembers, type Member } from '../../disk/digest.ts';
import { toBytes } from '../../text/bytes.ts';
import { codedError, codeOf, messageOf } from '../../text/errors.ts';
import type { Entry } from '../entry.ts';
import type { Format } from '../formats.ts';
import { readBack } from './read-back.ts';
import { quoted } from '../refusals.ts';
import type { Source } from './sources.ts';

/** Unpacks an archive from the disk, without writing, and holds each source in it to its hash. */
export async function verify(archive: string, format: Format, sources: readonly Source[]): Promise<void> {
  const found = await readSources(archive, format, sources).catch((error: unknown) => {
    // It may well be written right next time.
    if (codeOf(error) === 'EREFUSED')
      throw mismatch(`what was written cannot be read back: ${messageOf(error)}`);
    throw error;
  });
  for (const { path, name, sha256 } of sources) {
    const [top, ...members] = found.get(name) ?? [];
    if ((top?.kind === 'folder' ? digestMembers(members) : top)?.sha256 !== sha256) {
      throw mismatch(`what the archive holds for ${quoted(path)} does not match its hash`);
    }
  }
}

/** By each source's name: the source itself, then what is in it. */
async function readSources(
  archive: string,
  format: Format,
  sources: readonly Source[],
): Promise<Map<string, Member[]>> {
  const found = new Map<string, Member[]>();
  let name = '';
  for await (const entry of readBack(archive, format, sources[0]?.name ?? '')) {
    if (!entry.path.startsWith(`${name}/`)) {
      name = entry.path;
      found.set(name, []);
    }
    found.get(name)?.push(await toMember(entry, entry.path.slice(name.length + 1)));
  }
  return found;
}

async function toMember({ kind, target, content }: Entry, path: string): Promise<Member> {
  if (kind === 'folder') return { path, kind, size: 0, sha256: '' };
  const sum = createHash('sha256');
  if (kind === 'link') return { path, kind, size: 0, sha256: sum.update(toBytes(target)).digest('hex') };
  let size = 0;
  for await (const chunk of content) {
    sum.update(chunk);
    size += chunk.length;
  }
  return { path, kind: 'file', size, sha256: sum.digest('hex') };
}

function mismatch(message: string): Error {
  return codedError('EMISMATCH', message);
}
