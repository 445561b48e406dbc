import { existsSync, statSync } from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, relative, resolve } from 'node:path';
import type { Step } from '../actions/action.ts';
import type { Config, Inbox } from '../config/config.ts';
import { realPath } from '../disk/mounts.ts';
import { fromBytes, native } from '../text/bytes.ts';
import { childOf, fold, isWithin } from '../text/names.ts';
import { Barred } from './errors.ts';
import { FOLDERS, type Part, partsOf } from './patterns.ts';

// Where the page may send a file: below `into`, and never into a hidden folder, the configuration's folder or
// the state, nor through a symlink.

const MOST_FOLDERS = 50_000;
const MOST_PARTS = 32;
const ANY_NAME = /./s;
const OURS = "belongs to intray's configuration or state";

/** For a folder that is text, and no template. Gives its whole path. */
export async function requireSafeFolder(config: Config, { into }: Inbox, folder: string): Promise<string> {
  const path = resolve(into, fromHome(folder));
  await requireSafeParts(config, into, partsBelow(into, path));
  return path;
}

export async function requireSafeStep(
  config: Config,
  inbox: Inbox,
  { action, destination, newName }: Step,
): Promise<void> {
  const { names } = config.categories;
  if (newName) partsOf(newName.source, names);
  if (!destination && !newName && action !== 'extract') return;
  const root = destination ? inbox.into : inbox.path;
  const parts: Part[] = destination
    ? [...partsBelow(root, destination.base(root)), ...partsOf(destination.below?.source ?? '', names)]
    : inbox.folders === 'descend'
      ? [FOLDERS]
      : [];
  // Without a destination the file stays where a scan has found it, and a scan follows no link.
  if (destination) await requireSafeParts(config, root, parts);
  // A folder that is put in place could replace one of ours.
  const isFolder = inbox.folders === 'whole' || action === 'extract';
  for (const reach of isFolder ? [parts, [...parts, ANY_NAME]] : [parts]) requireNotOurs(config, root, reach);
}

/** For the `path` or `into` of a new inbox. */
export function requireSafeRoot(config: Config, path: string): void {
  if (path.includes('/.')) throw new Barred(`${path} is a hidden folder, or in one`);
  if (realPath(path) !== path) throw new Barred(`${path} leads through a symlink. Write ${realPath(path)}`);
  const used = config.inboxes.flatMap((inbox) => [inbox.path, inbox.into]);
  const isOurs = (folder: string): boolean =>
    path === folder || (isWithin(folder, path) && !used.some((other) => isWithin(folder, other)));
  if (isWithin(config.state, path) || configFolders(config).some(isOurs)) throw new Barred(`${path} ${OURS}`);
}

export function fromHome(folder: string): string {
  return folder.replace(/^~(?=\/|$)/, () => realPath(homedir()));
}

function partsBelow(into: string, path: string): string[] {
  if (!isWithin(into, path))
    throw new Barred(`${path} is not below ${into}, and the page files nowhere else`);
  const parts = relative(into, path).split('/').filter(Boolean);
  if (parts.some((part) => part.startsWith('.'))) throw new Barred(`${path} is a hidden folder, or in one`);
  return parts;
}

async function requireSafeParts(config: Config, root: string, parts: Part[]): Promise<void> {
  requireNotOurs(config, root, parts);
  const seen = new Set<string>();
  const visit = async (folder: string, at: number): Promise<void> => {
    const part = parts[at];
    if (part === undefined || seen.has(`${at}${folder}`)) return;
    if (seen.add(`${at}${folder}`).size > MOST_FOLDERS)
      throw new Barred(
        `over ${MOST_FOLDERS} folders would have to be checked for links. Begin with a fixed folder`,
      );
    if (mayVanish(part)) await visit(folder, at + 1);
    for (const { path, isLink } of await childrenOf(folder, part)) {
      if (isLink) throw new Barred(`the destination could lead through the symlink ${path}`);
      await visit(path, part === FOLDERS ? at : at + 1);
    }
  };
  await visit(root, 0);
}

/** The folders that a part can name, and the links that are or may become folders. */
async function childrenOf(folder: string, part: Part): Promise<{ path: string; isLink: boolean }[]> {
  const none = (): undefined => undefined;
  const entries =
    typeof part === 'string'
      ? [{ name: part, kind: await lstat(native(childOf(folder, part))).catch(none) }]
      : ((await readdir(native(folder), { withFileTypes: true, encoding: 'latin1' }).catch(none)) ?? [])
          .filter((kind) => !kind.isFile())
          .map((kind) => ({ name: fromBytes(Buffer.from(kind.name, 'latin1')), kind }))
          .filter(({ name }) => !name.startsWith('.') && matches(part, name));
  const children = [];
  for (const { name, kind } of entries) {
    const path = childOf(folder, name);
    const isLink = kind?.isSymbolicLink() === true && !(await stat(native(path)).catch(none))?.isFile();
    if (isLink || kind?.isDirectory()) children.push({ path, isLink });
  }
  return children;
}

/** Where the owner has put `root` inside the configuration's folder, only that folder itself is barred. */
function requireNotOurs(config: Config, root: string, parts: Part[]): void {
  if (parts.length > MOST_PARTS)
    throw new Barred(`the destination is deeper than the limit of ${MOST_PARTS} folders`);
  const reaches = (names: string[], [part, ...rest]: Part[]): boolean => {
    const [name, ...deeper] = names;
    if (name === undefined || part === undefined) return name === undefined;
    if (mayVanish(part) && reaches(names, rest)) return true;
    return matches(part, name) && reaches(deeper, part === FOLDERS ? [part, ...rest] : rest);
  };
  const reached = [config.state, ...configFolders(config)].find((folder) =>
    folder === root
      ? parts.every(mayVanish)
      : isWithin(root, folder) && reaches(relative(root, folder).split('/'), parts),
  );
  if (reached) throw new Barred(`the destination could lead into ${reached}, which ${OURS}`);
  if (isWithin(config.state, root)) throw new Barred(`${root} ${OURS}`);
}

function configFolders({ sources }: Config): string[] {
  const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
  return sources.map((source) => realPath(isFolder(source) ? source : dirname(source)));
}

function matches(part: Part, name: string): boolean {
  if (typeof part === 'string') return fold(part) === fold(name);
  return !name.startsWith('.') && (part === FOLDERS || part.test(fold(name)));
}

/** A part that comes out blank is left out of the path. */
function mayVanish(part: Part): boolean {
  return part === FOLDERS || (part instanceof RegExp && part.test(''));
}
