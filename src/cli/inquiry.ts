import { type Stats, statSync } from 'node:fs';
import { realPath } from '../disk/mounts.ts';
import type { Observer } from '../query/observer.ts';
import { codeOf, messageOf, Refusal } from '../text/errors.ts';
import { printable } from '../text/printable.ts';
import { backlog, complain, endWithReader, showPath } from './output.ts';
import { Progress } from './progress.ts';

const MOST_BACKLOG_BYTES = 32 * 1024;

/** What the commands that ask about folders share: warnings, progress, and keeping in step with the reader. */
export class Inquiry implements Observer {
  private readonly line = new Progress();
  private warnings = 0;

  constructor() {
    endWithReader();
  }

  get isComplete(): boolean {
    return this.warnings === 0;
  }

  /** Whether to await `flush` before more is printed, lest a slow or absent reader go unnoticed. */
  get isAhead(): boolean {
    return process.stdout.isTTY || backlog() > MOST_BACKLOG_BYTES;
  }

  readonly warn = (path: string, reason: string): void => {
    this.warnings++;
    process.exitCode = 1;
    complain(`warning: ${showPath(path)}: ${reason}`);
  };

  readonly progress = (describe: () => string): void => this.line.update(describe);

  end(): void {
    this.line.clear();
  }
}

/** A symlink that is named on the command line is followed, unlike those found below it. */
export function namedEntry(given: string, what: string): { path: string; stats: Stats } {
  try {
    return { stats: statSync(given), path: realPath(given) };
  } catch (error) {
    const isMissing = ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');
    throw new Refusal(isMissing ? `there is no ${what} ${given}` : messageOf(error));
  }
}

export function namedFolder(given: string): string {
  const { path, stats } = namedEntry(given, 'folder');
  if (!stats.isDirectory()) throw new Refusal(`${given} is not a folder`);
  return path;
}

/** On a terminal as short as it can be; for another program in full, since only a shell reads `~`. */
export function listedPath(path: string): string {
  return process.stdout.isTTY ? showPath(path) : printable(path);
}
