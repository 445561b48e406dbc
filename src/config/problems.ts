import { relative } from 'node:path';
import { Refusal } from '../text/errors.ts';
import { printable } from '../text/printable.ts';
import { chosenFolder } from '../text/working-folder.ts';

export interface Place {
  file: string;
  line: number;
  column: number;
}

export interface Problem extends Place {
  severity: 'error' | 'warning';
  message: string;
}

export class ConfigError extends Refusal {
  /** `sources` are the files that were read, or were wanted. */
  constructor(
    readonly problems: Problem[],
    readonly sources: string[] = [],
  ) {
    super(problems.map(formatProblem).join('\n'));
  }
}

export function problem(place: Place, message: string, severity: Problem['severity'] = 'error'): Problem {
  return { file: place.file, line: place.line, column: place.column, severity, message };
}

let isReadElsewhere = false;

/** For the daemon, whose problems are read on the page and by commands in other folders. */
export function useAbsolutePaths(): void {
  isReadElsewhere = true;
}

export function formatProblem({ file, line, column, severity, message }: Problem): string {
  const here = isReadElsewhere ? undefined : chosenFolder();
  const near = here === undefined || here === '/' ? file : relative(here, file);
  const shown = near.startsWith('..') ? file : near;
  return printable(`${shown}:${line}:${column}  ${severity === 'warning' ? 'warning: ' : ''}${message}`);
}

/** In the order of the files, each once: a file that two inboxes include is read twice. */
export function tidy(problems: Problem[]): Problem[] {
  const files = [...new Set(problems.map(({ file }) => file))];
  const unique = new Map(problems.map((each) => [formatProblem(each), each]));
  return [...unique.values()].sort(
    (a, b) => files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column,
  );
}
