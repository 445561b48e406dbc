import { resolve } from 'node:path';
import type { Command } from 'commander';
import { guardMounts } from '../../disk/destination.ts';
import { digestFile } from '../../disk/digest.ts';
import { realPath } from '../../disk/mounts.ts';
import { statEntry } from '../../disk/stat.ts';
import { walk } from '../../disk/walk.ts';
import { isPassedOver } from '../../text/temporary.ts';
import type { FiledFile } from '../../journal/filed.ts';
import { Journal } from '../../journal/journal.ts';
import { messageOf, Refusal } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { plural } from '../../text/printable.ts';
import { formatSize } from '../../text/units.ts';
import { configIfAny } from '../configuration.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson, showPath } from '../output.ts';
import { askOwner } from '../owner.ts';
import { Progress } from '../progress.ts';

export function define(command: Command): void {
  command.argument('<folder...>').action(async (given: string[]) => {
    const options = optionsOf(command);
    const config = configIfAny(options);
    const folders = given.map((folder) => realPath(resolve(folder)));
    const notFolder = folders.find((folder) => statEntry(folder)?.kind !== 'folder');
    if (notFolder !== undefined) throw new Refusal(`there is no folder ${notFolder}`);
    for (const folder of folders) {
      const journal = Journal.forReading(config.state);
      const [listedAt, mounts] = [journal.filed.lastId(), journal.mounts.all()];
      journal.close();
      // Behind a disk that is away, every file would seem gone, and be forgotten.
      for (const point of [
        folder,
        ...mounts.map(({ point }) => point).filter((point) => isWithin(folder, point)),
      ])
        guardMounts(point, mounts);
      const { files, unread } = hashAll(folder, config.state);
      await askOwner(config, 'index', { folder, files, unread, listedAt });
      const bytes = files.reduce((total, { size }) => total + size, 0);
      if (options.json) printJson({ folder, files: files.length, bytes });
      else print(`indexed  ${showPath(folder)}: ${plural(files.length, 'file')}, ${formatSize(bytes)}`);
    }
  });
}

function hashAll(folder: string, state: string): { files: FiledFile[]; unread: string[] } {
  const files: FiledFile[] = [];
  const unread: string[] = [];
  const progress = new Progress();
  const onError = (path: string, error: unknown): void => {
    complain(`not indexed: ${messageOf(error)}`);
    unread.push(path);
    process.exitCode = 1;
  };
  // A file in a trash or a cache is about to go, and must not pass for an original.
  const enter = ({ name, path }: { name: string; path: string }): boolean =>
    !isPassedOver(name) && path !== state;
  for (const { path, name, kind } of walk(folder, { enter, onError })) {
    progress.update(() => `${plural(files.length, 'file')} hashed`);
    try {
      if (kind === 'file' && !isPassedOver(name)) files.push({ path, ...digestFile(path) });
    } catch (error) {
      onError(path, error);
    }
  }
  progress.clear();
  return { files, unread };
}
