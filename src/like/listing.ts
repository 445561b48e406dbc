import { statEntry } from '../disk/stat.ts';
import { walk } from '../disk/walk.ts';
import { isPassedOver } from '../text/temporary.ts';
import { grouped } from '../text/printable.ts';
import { folderOf } from './folders.ts';

export interface Listed {
  path: string;
  folder: string;
  size: number;
  ctime: number;
  /** Stays the same while the file does, even if it is moved. */
  key: string;
}

interface Directory {
  /** Undefined if the next look must list it again. */
  stamp?: string;
  listedAt: number;
  files: Listed[];
  below: string[];
  isUnreadable: boolean;
}

const MOST_FILES = 200_000;
const MOST_DIRECTORIES = 50_000;
// A file that is edited in place leaves no mark on its directory. So each look also lists again those that have
// gone longest without it, up to so many files, and each at most once in so long for each file that it holds.
const RELISTED_FILES = 100;
const RELIST_MS_A_FILE = 10;
// Two changes within one tick of a file system's clock leave the same stamp.
const TICK_MS = { fine: 20, coarse: 2000 };

/** The files in a tree's subfolders. Looking again costs one system call for each unchanged directory. */
export class Listing {
  private directories = new Map<string, Directory>();

  constructor(
    readonly root: string,
    private readonly excluded: readonly string[],
  ) {}

  get files(): Listed[] {
    return [...this.directories.values()].flatMap(({ files }) => files);
  }

  get unreadableDirectories(): string[] {
    return [...this.directories].flatMap(([path, { isUnreadable }]) => (isUnreadable ? [path] : []));
  }

  /** `added` are new or changed. `hasLost` is whether any is gone or changed. */
  update(): { added: Listed[]; hasLost: boolean; calls: number } {
    this.expire();
    const found = new Map<string, Directory>();
    const pending = [this.root];
    const added: Listed[] = [];
    let [hasLost, calls, files] = [false, 0, 0];
    for (const path of pending) {
      const known = this.directories.get(path);
      const directory = this.look(path, known);
      if (directory !== known) {
        calls += directory.files.length;
        const before = new Map(known?.files.map(({ key, ctime }) => [key, ctime]));
        for (const file of directory.files) {
          if (before.get(file.key) === file.ctime) before.delete(file.key);
          else added.push(file);
        }
        hasLost ||= before.size > 0 || directory.isUnreadable !== (known?.isUnreadable ?? false);
      }
      found.set(path, directory);
      for (const below of directory.below) pending.push(below);
      if ((files += directory.files.length) > MOST_FILES || pending.length > MOST_DIRECTORIES) {
        const limits = `${grouped(MOST_FILES)} files or ${grouped(MOST_DIRECTORIES)} folders`;
        throw new Error(`${this.root} holds more than ${limits}. Name a part of it`);
      }
    }
    hasLost ||= [...this.directories.keys()].some((path) => !found.has(path));
    this.directories = found;
    return { added, hasLost, calls: calls + found.size };
  }

  private expire(): void {
    let left = RELISTED_FILES;
    for (const directory of [...this.directories.values()].sort((a, b) => a.listedAt - b.listedAt)) {
      if (performance.now() - directory.listedAt < directory.files.length * RELIST_MS_A_FILE) continue;
      directory.stamp = undefined;
      if ((left -= directory.files.length + 1) <= 0) return;
    }
  }

  private look(path: string, known: Directory | undefined): Directory {
    const now = Date.now();
    const directory: Directory = { listedAt: performance.now(), files: [], below: [], isUnreadable: false };
    try {
      const { ino = 0, mtime = 0, ctime = now } = statEntry(path) ?? {};
      const stamp = `${ino} ${mtime} ${ctime}`;
      if (known?.stamp === stamp) return known;
      this.list(path, directory);
      if (Math.abs(now - ctime) > (ctime % 10 === 0 ? TICK_MS.coarse : TICK_MS.fine)) directory.stamp = stamp;
    } catch (error) {
      if (path === this.root) throw error;
      directory.isUnreadable = true;
    }
    return directory;
  }

  private list(directory: string, { files, below }: Directory): void {
    const folder = folderOf(`${directory.slice(this.root.length)}/`.replace(/^\//, ''));
    // In one order on every file system, so that the same tree gives the same answers.
    const entries = [...walk(directory, { enter: () => false })].sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const { path, name, kind } of entries) {
      if (isPassedOver(name) || this.excluded.includes(path)) continue;
      if (kind === 'folder') below.push(path);
      const stat = kind === 'file' && folder ? statEntry(path) : undefined;
      if (!stat) continue;
      const { ino, size, mtime, ctime } = stat;
      files.push({ path, folder, size, ctime, key: [ino, size, mtime, name].join(' ') });
    }
  }
}
