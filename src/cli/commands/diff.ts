import { basename, join } from 'node:path';
import type { Command } from 'commander';
import type { EntryKind } from '../../disk/walk.ts';
import type { TableDifference } from '../../query/diff-tables.ts';
import { compareEntries, compareFolders, type Comparison, type Status } from '../../query/diff.ts';
import { Refusal } from '../../text/errors.ts';
import { printable } from '../../text/printable.ts';
import { Inquiry, namedEntry } from '../inquiry.ts';
import { type Globals, optionsOf } from '../options.ts';
import { type Colour, complain, flush, paint, print, printJson } from '../output.ts';

interface Options extends Globals {
  all?: boolean;
  csv?: boolean;
  header: boolean;
}

interface Sides {
  left: string;
  right: string;
  /** Of two files: the name that they are reported under. */
  name?: string;
}

const STATUSES: Record<Status, [words: string, colour: Colour]> = {
  different: ['different', 'yellow'],
  only_left: ['only left', 'red'],
  only_right: ['only right', 'green'],
  same: ['same', 'dim'],
};
const KINDS: Record<EntryKind, string> = {
  file: 'file',
  folder: 'folder',
  link: 'symlink',
  special: 'special file',
};
const TABLE_NAME = /\.[ct]sv$/i;

export function define(command: Command): void {
  command
    .argument('<left>')
    .argument('<right>')
    .option('--all', 'also list what is the same')
    .option('--csv', 'compare tables, whatever their order of rows and columns, separator or encoding')
    .option('--no-header', 'with --csv: the first row is data, and columns go by their position')
    .action((left: string, right: string) => run(sidesOf(left, right), optionsOf<Options>(command)));
}

async function run({ left, right, name }: Sides, { all, csv, header, json }: Options): Promise<void> {
  if (!header && !csv) throw new Refusal('--no-header is for tables. Add --csv');
  const tables = csv ? await import('../../query/diff-tables.ts') : undefined;
  const inquiry = new Inquiry();
  const counts: Record<Status, number> = { different: 0, only_left: 0, only_right: 0, same: 0 };
  const found =
    name === undefined ? compareFolders(left, right, inquiry) : ofFiles(left, right, name, inquiry);

  for (const comparison of found) {
    const { path } = comparison;
    const isTable =
      comparison.status === 'different' &&
      comparison.left === 'file' &&
      comparison.right === 'file' &&
      (name !== undefined || TABLE_NAME.test(path));
    const below = name === undefined ? path : '';
    const table = isTable
      ? tables?.compareTables([join(left, below), join(right, below)], header, inquiry)
      : undefined;
    if (table?.preamblesDiffer)
      complain(`note: ${path}: the lines above the header differ, and are left out`);

    const status = table?.isSame ? 'same' : comparison.status;
    counts[status]++;
    if (status !== 'same') process.exitCode = 1;
    else if (!all) continue;
    if (json) printJson({ path, status });
    else print(`${label(status)}  ${describe(comparison)}`);
    if (inquiry.isAhead) await flush();
    for (const difference of table?.differences ?? []) {
      if (json) printJson({ path, ...difference });
      else print(`  ${label(difference.status)}  ${printable(describeInTable(difference))}`);
      if (inquiry.isAhead) await flush();
    }
  }
  inquiry.end();
  if (!json) print(paint('dim', summary(counts, inquiry.isComplete)));
}

/** As with diff(1), a file against a folder means the file of that name in the folder. */
function sidesOf(leftGiven: string, rightGiven: string): Sides {
  const [left, right] = [operand(leftGiven), operand(rightGiven)];
  if (left.isFolder && right.isFolder) return { left: left.path, right: right.path };
  const name = basename(left.isFolder ? rightGiven : leftGiven);
  const fileOf = ({ path, isFolder }: typeof left): string => {
    const file = isFolder ? operand(join(path, name)) : { path, isFolder };
    if (file.isFolder) throw new Refusal(`${file.path} is a folder, and the other ${name} is a file`, 1);
    return file.path;
  };
  return { left: fileOf(left), right: fileOf(right), name };
}

function operand(given: string): { path: string; isFolder: boolean } {
  const { path, stats } = namedEntry(given, 'file or folder');
  if (stats.isFile() || stats.isDirectory()) return { path, isFolder: stats.isDirectory() };
  throw new Refusal(`${given} is neither a regular file nor a folder`);
}

function ofFiles(left: string, right: string, path: string, inquiry: Inquiry): Comparison[] {
  const status = compareEntries(left, right, inquiry);
  return status ? [{ path, status, left: 'file', right: 'file' }] : [];
}

function label(status: Status): string {
  const [words, colour] = STATUSES[status];
  return paint(colour, words.padEnd(10));
}

function describe({ path, left, right }: Comparison): string {
  if (!left || !right) return printable((left ?? right) === 'folder' ? `${path}/` : path);
  const kinds = left === right ? `${KINDS[left]}s` : `a ${KINDS[left]} against a ${KINDS[right]}`;
  return printable(path) + (left === 'file' && right === 'file' ? '' : paint('dim', `  (${kinds})`));
}

function describeInTable(difference: TableDifference): string {
  if ('column' in difference) return `column ${difference.column}`;
  const cells = Object.entries(difference.row).map(([name, value]) => `${name}=${value}`);
  return `line ${difference.line}: ${cells.join(' | ')}`;
}

function summary(counts: Record<Status, number>, isComplete: boolean): string {
  const parts = Object.entries(counts)
    .filter(([status, count]) => count > 0 || status === 'same')
    .map(([status, count]) => `${count.toLocaleString('en')} ${STATUSES[status as Status][0]}`);
  if (!isComplete) return `${parts.join(', ')}. Not everything could be compared.`;
  return `${parts.length === 1 ? 'No differences: ' : ''}${parts.join(', ')}.`;
}
