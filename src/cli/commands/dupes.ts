import { type Command, Option } from 'commander';
import { type Duplicates, findDuplicates, type Likeness, LIKENESSES } from '../../query/dupes.ts';
import { plural } from '../../text/printable.ts';
import { formatSize } from '../../text/units.ts';
import { Inquiry, listedPath, namedFolder } from '../inquiry.ts';
import { optionsOf } from '../options.ts';
import { flush, paint, print, printJson } from '../output.ts';

export function define(command: Command): void {
  command
    .argument('<folder...>')
    .addOption(
      new Option('--by <likeness>', 'what must be equal; metadata is name, size and time')
        .choices(Object.keys(LIKENESSES))
        .default('content'),
    )
    .action(async (given: string[]) => {
      const { by, json } = optionsOf<{ by: Likeness }>(command);
      const inquiry = new Inquiry();
      const groups = await findDuplicates(given.map(namedFolder), by, inquiry);
      inquiry.end();
      for (const group of groups) {
        if (json) printJson({ size: group.size, sha256: group.sha256, paths: group.paths });
        else show(group);
        if (inquiry.isAhead) await flush();
      }
      if (!json) print(paint('dim', summary(groups, by)));
    });
}

function show({ size, paths, wasted }: Duplicates): void {
  const each = `${wasted === size * (paths.length - 1) ? '' : 'up to '}${formatSize(size)}`;
  print(paint('bold', `${formatSize(wasted)} in spare copies: ${plural(paths.length, 'file')} of ${each}`));
  for (const path of paths) print(`  ${listedPath(path)}`);
  print();
}

function summary(groups: Duplicates[], by: Likeness): string {
  if (groups.length === 0) return 'No duplicates.';
  const spare = groups.reduce((total, { paths }) => total + paths.length - 1, 0);
  const wasted = groups.reduce((total, group) => total + group.wasted, 0);
  const caveat = by === 'content' ? '' : ' Their contents were not compared.';
  return `${formatSize(wasted)} in ${plural(spare, 'spare file')}, in ${plural(groups.length, 'group')}.${caveat}`;
}
