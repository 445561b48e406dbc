import { basename, dirname } from 'node:path';
import type { Format } from '../../archive/formats.ts';
import { contentsOf, flushAll } from '../write/change.ts';
import { copyItem, keepOwner, stamp } from '../write/copy.ts';
import { digest, type Digest, digestMembers, membersOf } from '../digest.ts';
import {
  type Intent,
  type HashedFile,
  type Outcome,
  type Recipe,
  type Staged,
  stagingPath,
  type Stamp,
} from '../operation.ts';
import { blame, makeFolders } from '../write/place.ts';
import { wantsPortableNames } from '../mounts.ts';
import { exists, statEntry } from '../stat.ts';
import type { System } from '../system.ts';
import { toBytes } from '../../text/bytes.ts';
import { codedError } from '../../text/errors.ts';
import { numberedName, portableName } from '../../text/names.ts';
import { plural } from '../../text/printable.ts';

interface Written {
  /** The hash that it must turn out to have. */
  expected?: string | null;
  /** Known already, from reading it back. */
  checked?: Digest;
  name?: string;
  warning?: string;
  /** What the destination would not keep. */
  refused?: string[];
  names?: Record<string, string>;
}

/** Writes each intent's new file under its temporary name, flushes it, and reads it back. */
export async function stage(system: System, intents: Intent[]): Promise<(Staged | Outcome)[]> {
  const made = new Set<string>();
  const results: (Written | Outcome)[] = [];
  const isFolder: boolean[] = [];
  for (const [index, intent] of intents.entries()) {
    try {
      makeFolders(system, intent, made);
      const written = await write(system, intent, intent.operation.recipe ?? { kind: 'copy' });
      isFolder[index] = statEntry(stagingPath(intent))?.kind === 'folder';
      results.push(written);
    } catch (error) {
      results.push(blame(intent, error));
    }
  }
  flushAll(
    system,
    isFolder.flatMap((folder, index) => contentsOf(stagingPath(intents[index] as Intent), folder)),
  );

  return intents.map((intent, index) => {
    const written = results[index] ?? {};
    if ('status' in written) return written;
    try {
      const { size, sha256 } = written.checked ?? digest(stagingPath(intent));
      if (written.expected && sha256 !== written.expected)
        throw codedError('EMISMATCH', 'what was written differs from the source');
      const { name, warning, refused, names } = written;
      return { size, sha256, isFolder: isFolder[index] ?? false, name, warning, refused, names };
    } catch (error) {
      return blame(intent, error);
    }
  });
}

async function write(system: System, intent: Intent, recipe: Recipe): Promise<Written> {
  const { sources, unstamp } = intent.operation;
  const [source] = sources;
  const to = stagingPath(intent);
  switch (recipe.kind) {
    case 'copy': {
      const written = copy(system, intent, to);
      return unstamp ? { ...written, refused: restamp(system, to, unstamp) } : written;
    }
    case 'link':
      if (recipe.hard) hardLink(system, source, to);
      else system.symlink(source.path, to);
      return {};
    case 'checksum':
      system.writeNew(to, toBytes(checksumLines(source)));
      return {};
    case 'pack': {
      const { pack } = await import('../../archive/pack.ts');
      const named = sources.map(({ path, sha256 }, index) => ({
        path,
        name: recipe.names[index] ?? '',
        sha256: sha256 ?? '',
      }));
      const checked = await pack({
        format: recipe.format as Format,
        level: recipe.level,
        sources: named,
        to,
      });
      // An archive is no more readable than the most private thing in it; one of a single file has its age too.
      const mode = sources.reduce((bits, { stat }) => bits & stat.mode, 0o666) | 0o400;
      restamp(system, to, {
        ...source.stat,
        mode,
        mtime: sources.length === 1 ? source.stat.mtime : Date.now(),
      });
      return { checked };
    }
    case 'unpack': {
      const { unpack } = await import('../../archive/unpack.ts');
      return unpack({ archive: source.path, name: basename(source.path), to, encoding: recipe.encoding });
    }
    case 'restore': {
      const { restore } = await import('../../archive/restore.ts');
      await restore({ archive: source.path, format: recipe.format as Format, name: recipe.name, to });
      return { expected: recipe.sha256, refused: unstamp && restamp(system, to, unstamp) };
    }
  }
}

/** Inside a folder, names are made portable where the destination wants that, and numbered where they then clash. */
function copy(system: System, { operation: { sources, names: given } }: Intent, to: string): Written {
  const [source] = sources;
  const isFussy = source.stat.kind === 'folder' && wantsPortableNames(dirname(to));
  const names = new Map<string, string>();
  const refused = copyItem(system, source.path, to, (path, folder, isFolder) => {
    const below = path.slice(source.path.length);
    const wanted = given?.[below] ?? (isFussy ? portableName(basename(path)) : basename(path));
    let name = wanted;
    for (let number = 1; exists(`${folder}/${name}`); number++) name = numberedName(wanted, number, isFolder);
    if (name !== basename(path)) names.set(`${folder.slice(to.length)}/${name}`, basename(path));
    return name;
  });
  if (names.size === 0) return { expected: source.sha256, refused };
  const members = membersOf(to);
  const former = (path: string): string =>
    path === '/' ? '' : `${former(dirname(path))}/${names.get(path) ?? basename(path)}`;
  if (
    digestMembers(members.map((member) => ({ ...member, path: former(`/${member.path}`).slice(1) })))
      .sha256 !== source.sha256
  )
    throw codedError('EMISMATCH', 'what was written differs from the source');
  const warning = given
    ? undefined
    : `${plural(names.size, 'name')} in it had to be changed for the destination`;
  return { refused, warning, names: Object.fromEntries(names) };
}

function restamp(system: System, path: string, { mode, mtime, uid, gid }: Stamp): string[] {
  const sameOwner = keepOwner(system, path, uid, gid);
  const whole = Math.floor(mtime);
  return stamp(
    system,
    path,
    sameOwner ? mode : mode & 0o777,
    BigInt(whole) * 1_000_000n + BigInt(Math.round((mtime - whole) * 1e6)),
  );
}

function hardLink(system: System, source: HashedFile, to: string): void {
  if (source.stat.kind === 'folder')
    throw codedError('EREFUSED', 'a folder cannot have a hard link. Remove "hard"');
  if (statEntry(dirname(to))?.dev !== source.stat.dev) {
    throw codedError(
      'EREFUSED',
      `a hard link cannot cross to the file system of ${dirname(to)}. Remove "hard", or use "copy"`,
    );
  }
  system.link(source.path, to);
}

/** In the form that `sha256sum -c` reads, where a leading backslash announces escapes in the name. */
function checksumLines({ path, stat, sha256 }: HashedFile): string {
  const name = basename(path);
  const files =
    stat.kind === 'folder'
      ? membersOf(path).flatMap((member) =>
          member.kind === 'file' ? [{ ...member, path: `${name}/${member.path}` }] : [],
        )
      : [{ path: name, sha256: sha256 ?? '' }];
  const lines = files.map((file) => {
    const escaped = file.path.replace(/[\\\n\r]/g, (character) => JSON.stringify(character).slice(1, -1));
    // A lone dash would be read as standard input.
    return `${escaped === file.path ? '' : '\\'}${file.sha256}  ${escaped === '-' ? './-' : escaped}\n`;
  });
  return lines.join('');
}
