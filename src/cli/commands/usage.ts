import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { freeSpace } from '../../disk/mounts.ts';
import { Categories } from '../../facts/categories.ts';
import { type Grouping, GROUPINGS, measureUsage, type Share } from '../../query/usage.ts';
import { Refusal } from '../../text/errors.ts';
import { plural, printable } from '../../text/printable.ts';
import { formatSize } from '../../text/units.ts';
import { configuredCategories } from '../categories.ts';
import { Inquiry, listedPath, namedFolder } from '../inquiry.ts';
import { countOption, optionsOf } from '../options.ts';
import { flush, paint, print, printJson } from '../output.ts';

const BAR_WIDTH = 20;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

export function define(command: Command): void {
  command
    .argument('<folder>')
    .addOption(new Option('--by <grouping>', 'what to group files by').choices(GROUPINGS).default('folder'))
    .option('--depth <levels>', 'how many levels of folders to show (default: 1)', countOption)
    .action(async (given: string) => {
      const options = optionsOf<{ by: Grouping; depth?: number }>(command);
      const { by, depth = 1, json } = options;
      if (by !== 'folder' && options.depth !== undefined)
        throw new Refusal(`--depth is for --by folder. Leave it out with --by ${by}`);
      const folder = namedFolder(given);
      const categories = by === 'category' ? await configuredCategories(options) : new Categories();
      const inquiry = new Inquiry();
      const whole = await measureUsage({ folder, by, depth, categories }, inquiry);
      inquiry.end();

      const rows =
        by === 'folder'
          ? tree(whole, listedPath(folder))
          : whole.parts.map((share): Row => [share, printable(share.key)]);
      for (const [share, label] of rows) {
        if (json) printJson({ key: share.key, files: share.files, bytes: share.bytes });
        else print(`${figures(share, whole)}  ${label}`);
        if (inquiry.isAhead) await flush();
      }
      if (!json) print(paint('dim', summary(whole, folder)));
    });
}

type Row = [share: Share, label: string];

function* tree(share: Share, label: string, indent = ''): Generator<Row> {
  yield [share, label];
  for (const part of share.parts) {
    const [branch, below] = part === share.parts.at(-1) ? ['└─ ', '   '] : ['├─ ', '│  '];
    yield* tree(part, paint('dim', indent + branch) + printable(basename(part.key)), indent + below);
  }
}

function figures({ files, bytes }: Share, whole: Share): string {
  const fraction = bytes / Math.max(whole.bytes, 1);
  const eighths = Math.round(fraction * BAR_WIDTH * 8);
  const bar = '█'.repeat(eighths >> 3) + (EIGHTHS[eighths & 7] ?? '');
  const count = plural(files, 'file') + (files === 1 ? ' ' : '');
  return [
    formatSize(bytes).padStart(7),
    `${Math.round(100 * fraction)}%`.padStart(4),
    paint('cyan', bar.padEnd(BAR_WIDTH)),
    count.padStart(whole.files.toLocaleString('en').length + ' files'.length),
  ].join('  ');
}

function summary({ files, bytes }: Share, folder: string): string {
  const space = freeSpace(folder);
  const drive = space ? ` The drive has ${formatSize(space.free)} free of ${formatSize(space.total)}.` : '';
  return `${plural(files, 'file')}, ${formatSize(bytes)}.${drive}`;
}
