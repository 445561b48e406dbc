import { randomUUID } from 'node:crypto';
import { linkSync, mkdirSync, renameSync, statSync, symlinkSync } from 'node:fs';
import { wantsPortableNames } from '../../disk/mounts.ts';
import { native } from '../../text/bytes.ts';
import { codeOf } from '../../text/errors.ts';
import { numberedName, portableName } from '../../text/names.ts';
import type { Entry } from '../entry.ts';
import type { Budget } from './limits.ts';
import { leavesRoot, linkLeadsOut, partsOf, splitPath } from './paths.ts';
import { damaged, quoted } from '../refusals.ts';
import { createFile, fillFile, setMode, setTime } from '../bytes/files.ts';

interface Folder {
  path: string;
  /** By their names in the archive, which they may not have on the disk. */
  folders: Map<string, Folder>;
}

/**
 * Builds an archive's tree inside a new folder. Everything is created exclusively, in a folder that was itself
 * made here, so nothing can be overwritten or written through a link.
 */
export class Staging {
  private readonly root: Folder;
  private readonly isPortable: boolean;
  /** The permissions that the umask allows, as the new root shows them. */
  private readonly allowed: number;
  private count = 0;
  /** Where each file and link went, by its path in the archive, for hard links to find. */
  private readonly written = new Map<string, string>();
  /** The last number given to a name that was taken, so that many clashes take linear time. */
  private readonly numbers = new Map<string, number>();
  private readonly links = new Map<string, Entry>();
  private readonly stamps = new Map<string, Pick<Entry, 'mode' | 'mtime'>>();

  constructor(
    root: string,
    private readonly budget: Budget,
  ) {
    this.root = { path: root, folders: new Map() };
    this.isPortable = wantsPortableNames(root);
    this.allowed = statSync(native(root)).mode & 0o777;
  }

  async add(entry: Entry): Promise<void> {
    const parts = partsOf(entry);
    this.budget.checkDepth(parts.length, entry.path);
    const { kind, mode, mtime } = entry;
    if (kind === 'folder') {
      if (parts.length > 0) this.stamps.set(this.folderAt(parts).path, { mode, mtime });
      return;
    }
    const folder = this.folderAt(parts.slice(0, -1));
    const name = parts.at(-1) ?? '';
    const key = parts.join('/');
    const earlier = entry.supersedes ? this.written.get(key) : undefined;
    // Given one file twice, tar stores it as a hard link to itself.
    if (earlier && kind === 'hardlink' && splitPath(entry.target).join('/') === key) return;
    const path =
      kind === 'file'
        ? await this.addFile(folder, name, entry)
        : kind === 'link'
          ? this.addLink(folder, name, entry)
          : this.addHardLink(folder, name, entry);
    if (earlier) this.swap(earlier, path);
    else this.written.set(key, path);
  }

  /** Refuses a link that leads out of `result`. Only the finished tree can show that, as links chain. */
  checkLinks(result: string): void {
    for (const [path, link] of this.links) {
      if (leavesRoot(result, path)) throw linkLeadsOut(link.path, link.target);
    }
  }

  /** Last, since filling a folder changes its time. */
  stampFolders(): void {
    for (const [path, { mode, mtime }] of this.stamps) {
      setMode(path, this.permissions(mode, 0o700));
      setTime(path, mtime);
    }
  }

  private async addFile(folder: Folder, name: string, { mode, mtime, content }: Entry): Promise<string> {
    let fd = -1;
    const path = this.claim(folder, name, (path) => {
      fd = createFile(path, mode === undefined ? 0o666 : 0o600);
    });
    await fillFile(fd, content);
    setMode(path, this.permissions(mode, 0o400));
    setTime(path, mtime);
    return path;
  }

  private addLink(folder: Folder, name: string, entry: Entry): string {
    const path = this.claim(folder, name, (path) => symlinkSync(native(entry.target), native(path)));
    setTime(path, entry.mtime);
    this.links.set(path, entry);
    return path;
  }

  private addHardLink(folder: Folder, name: string, entry: Entry): string {
    const original = this.written.get(splitPath(entry.target).join('/'));
    if (original === undefined) {
      throw damaged(
        `${quoted(entry.path)} is a hard link to ${quoted(entry.target)}, which it does not hold`,
      );
    }
    // A second name for a symlink is a symlink too, and from its own folder may lead somewhere else.
    const link = this.links.get(original);
    if (link) return this.addLink(folder, name, { ...link, path: entry.path });
    return this.claim(folder, name, (path) => linkSync(native(original), native(path)));
  }

  /** Exchanges two names, by way of a third that is known to be free. */
  private swap(one: string, other: string): void {
    const spare = `${this.root.path}/.${randomUUID()}`;
    renameSync(native(one), native(spare));
    renameSync(native(other), native(one));
    renameSync(native(spare), native(other));
    const [first, second] = [this.links.get(one), this.links.get(other)];
    for (const path of [one, other]) this.links.delete(path);
    if (first) this.links.set(other, first);
    if (second) this.links.set(one, second);
  }

  private folderAt(parts: string[]): Folder {
    let folder = this.root;
    for (const name of parts) {
      const below = folder.folders.get(name) ?? {
        path: this.claim(folder, name, (path) => mkdirSync(native(path)), true),
        folders: new Map(),
      };
      folder.folders.set(name, below);
      folder = below;
    }
    return folder;
  }

  /** Creates something under the first free name. The disk is asked, since it may ignore letter case. */
  private claim(folder: Folder, given: string, create: (path: string) => void, isFolder = false): string {
    this.budget.checkCount(++this.count);
    const name = this.isPortable ? portableName(given.toWellFormed()) : given;
    const wanted = `${folder.path}/${numberedName(name, 0, isFolder)}`;
    for (let number = this.numbers.get(wanted) ?? 0; ; number++) {
      const path = number === 0 ? wanted : `${folder.path}/${numberedName(name, number, isFolder)}`;
      try {
        create(path);
        return path;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
        this.numbers.set(wanted, number + 1);
      }
    }
  }

  /** Without setuid, setgid and sticky, and with what the owner needs to hash, move and remove the result. */
  private permissions(mode: number | undefined, needed: number): number | undefined {
    return mode === undefined ? undefined : (mode & this.allowed) | needed;
  }
}
