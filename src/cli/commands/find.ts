import { type Command, Option } from 'commander';
import { formatProblem } from '../../config/problems.ts';
import { Categories } from '../../facts/categories.ts';
import { type Criteria, readCriteria } from '../../query/criteria.ts';
import { find, type Hit, ORDERS, type Search } from '../../query/find.ts';
import { Refusal } from '../../text/errors.ts';
import { plural, safeJson } from '../../text/printable.ts';
import { LAST_TIME, localIso, utcIso } from '../../text/time.ts';
import { formatSize } from '../../text/units.ts';
import { configuredCategories } from '../categories.ts';
import { Inquiry, listedPath, namedFolder } from '../inquiry.ts';
import { countOption, type Globals, optionsOf } from '../options.ts';
import { complain, flush, paint, print } from '../output.ts';

type Options = Criteria & Pick<Search, 'sort' | 'limit'> & { print0?: boolean };

export function define(command: Command): void {
  const several = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  command
    .argument('<folder...>')
    .option('--name <glob>', 'the name, such as "IMG_*"', several)
    .option('--extension <list>', 'such as pdf,docx', several)
    .option('--category <list>', 'such as Images,Videos', several)
    .option('--keyword <word>', 'a whole word or phrase in the name', several)
    .option('--content <word>', "a whole word or phrase in the file's text", several)
    .option('--regex <expression>', 'a regular expression on the name', several)
    .option('--size <size>', 'such as "> 10 MB", "1 MB .. 5 MB" or 0', several)
    .option('--older <duration>', 'last written longer ago than this, such as 30d')
    .option('--newer <duration>', 'last written within this time, such as 1w')
    .option('--when <yaml>', 'any conditions, as in a rule: "{ not: { mime: image/* } }"', several)
    .addOption(
      new Option('--sort <by>', 'largest first, newest first, or A to Z').choices(Object.keys(ORDERS)),
    )
    .option('--limit <count>', 'list no more than this', countOption)
    .option('-0, --print0', 'end each path with NUL and leave its bytes as they are, for xargs -0')
    .addHelpText('after', '\nAll conditions must hold. Repeat a flag to accept any of several values.')
    .action((given: string[]) => run(given, optionsOf<Options>(command)));
}

async function run(given: string[], options: Options & Globals): Promise<void> {
  const { json, print0, sort, limit } = options;
  if (json && print0) throw new Refusal('--json and -0 are two forms of output. Choose one');
  const folders = given.map(namedFolder);
  const categories =
    (options.category ?? options.when) ? await configuredCategories(options) : new Categories();
  const context = { folder: '.', env: process.env, categories: categories.names };
  const { test, warnings } = readCriteria(options, context);
  for (const warning of warnings) complain(formatProblem(warning));

  const isTable = process.stdout.isTTY && !json && !print0;
  const inquiry = new Inquiry();
  const total = { files: 0, bytes: 0 };
  for await (const hits of find({ folders, test, categories, sort, limit }, inquiry))
    for (const hit of hits) {
      const { path, size } = hit;
      total.files++;
      total.bytes += size;
      if (json) print(jsonOf(hit));
      else if (print0) print(path, '\0');
      else print(isTable ? row(hit) : listedPath(path));
      if (inquiry.isAhead) await flush();
    }
  inquiry.end();
  if (isTable) print(paint('dim', `${plural(total.files, 'file')}, ${formatSize(total.bytes)}.`));
}

/** As `printJson` would write it, in half the time. */
function jsonOf({ path, size, modified }: Hit): string {
  const time = Math.abs(modified) <= LAST_TIME ? `"${utcIso(modified)}"` : 'null';
  return `{"path":${safeJson(JSON.stringify(path))},"size":${size},"modified":${time}}`;
}

function row({ path, size, modified }: Hit): string {
  const time = localIso(modified).slice(0, 16).replace('T', ' ');
  return `${formatSize(size).padStart(7)}  ${paint('dim', time)}  ${listedPath(path)}`;
}
