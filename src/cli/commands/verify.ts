import { resolve } from 'node:path';
import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { digestFile } from '../../disk/digest.ts';
import { realPath } from '../../disk/mounts.ts';
import { statEntry } from '../../disk/stat.ts';
import type { FiledFile } from '../../journal/filed.ts';
import { Journal } from '../../journal/journal.ts';
import { messageOf } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { plural, printable } from '../../text/printable.ts';
import { optionsOf } from '../options.ts';
import { paint, print, printJson, showPath } from '../output.ts';
import { Progress } from '../progress.ts';

interface Finding {
  status: 'missing' | 'changed' | 'unreadable';
  error?: string;
}

export function define(command: Command): void {
  command.argument('[folder...]', 'only what is filed in these').action((given: string[]) => {
    const { config, json } = optionsOf(command);
    const folders = given.map((folder) => realPath(resolve(folder)));
    const journal = Journal.forReading(findState(config));
    journal.checkIntegrity();
    const files = [...journal.filed.all()].filter(
      ({ path }) => folders.length === 0 || folders.some((folder) => isWithin(folder, path)),
    );
    journal.close();

    const progress = new Progress();
    let wrong = 0;
    for (const [index, file] of files.entries()) {
      progress.update(() => `${index} of ${plural(files.length, 'file')} checked`);
      const finding = examine(file);
      if (!finding) continue;
      wrong++;
      if (json) printJson({ ...file, ...finding });
      else
        print(
          `${paint('red', finding.status.padEnd(10))}  ${showPath(file.path)}  ${printable(finding.error ?? '')}`.trimEnd(),
        );
    }
    progress.clear();
    if (wrong > 0) process.exitCode = 1;
    const verdict =
      wrong > 0 ? `${wrong} not as filed. If that was you, "intray index FOLDER" accepts it` : 'all as filed';
    if (!json) print(paint('dim', `${plural(files.length, 'file')} checked, ${verdict}.`));
  });
}

function examine({ path, size, sha256 }: FiledFile): Finding | undefined {
  try {
    const stat = statEntry(path);
    if (!stat) return { status: 'missing' };
    return stat.kind === 'file' && stat.size === size && digestFile(path).sha256 === sha256
      ? undefined
      : { status: 'changed' };
  } catch (error) {
    return { status: 'unreadable', error: messageOf(error) };
  }
}
