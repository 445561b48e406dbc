import { basename, dirname, join, resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { realPath } from '../disk/mounts.ts';
import { parseSince } from '../text/time.ts';
import { parseDuration } from '../text/units.ts';

export interface Globals {
  config?: string;
  json?: boolean;
}

/** A command's own options, with those that every command takes. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- commander cannot infer them
export function optionsOf<Own extends object = object>(command: Command): Own & Globals {
  return command.optsWithGlobals<Own & Globals>();
}

/** A file as the journal knows it: the folders above it resolved, but not the file itself. */
export function filePath(given: string): string {
  const path = resolve(given);
  return join(realPath(dirname(path)), basename(path));
}

export function countOption(value: string): number {
  return /^\d{1,15}$/.test(value) ? Number(value) : invalid('Write a whole number.');
}

export function recordOption(value: string): number {
  return /^\d+$/.test(value)
    ? countOption(value)
    : invalid('Give the number of a record, which "intray log FILE" shows.');
}

export function durationOption(value: string): number {
  return parseDuration(value) ?? invalid('Write a number and a unit, such as 30s or 5m.');
}

export function sinceOption(value: string): number {
  return (
    parseSince(value, Date.now()) ??
    invalid('Write how long ago, such as 2h or 3d, or a time, such as 2026-01-31 or "2026-01-31 18:00".')
  );
}

function invalid(advice: string): never {
  throw new InvalidArgumentError(advice);
}
