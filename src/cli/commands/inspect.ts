import { dirname } from 'node:path';
import type { Command } from 'commander';
import { type Config, inboxOf } from '../../config/config.ts';
import { digest } from '../../disk/digest.ts';
import { realPath } from '../../disk/mounts.ts';
import { statItem } from '../../disk/stat.ts';
import { Facts } from '../../facts/facts.ts';
import { localeDateOrder } from '../../facts/find-date.ts';
import { Parsers } from '../../facts/parsers.ts';
import { ARRIVAL_VARIABLES, arrivalValues, currentValues, type Values } from '../../facts/variables.ts';
import { Journal } from '../../journal/journal.ts';
import { recall } from '../../engine/decide/recall.ts';
import { messageOf, Refusal } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { printable } from '../../text/printable.ts';
import { localIso } from '../../text/time.ts';
import { configIfAny } from '../configuration.ts';
import { filePath, optionsOf } from '../options.ts';
import { paint, print, printJson } from '../output.ts';

const SHOWN_TEXT = 200;

export function define(command: Command): void {
  command
    .argument('[file]')
    .usage('[options] <file>')
    .option('--ocr [languages]', 'read scans and images with Tesseract (default: eng; several as eng+deu)')
    .action(async (argument: string | undefined) => {
      const options = optionsOf<{ ocr?: string | true }>(command);
      // In "--ocr FILE", the option has taken the file for its languages.
      const [given, languages] =
        argument === undefined ? [options.ocr, true as const] : [argument, options.ocr];
      if (typeof given !== 'string') return command.error("error: missing required argument 'file'");
      const ocr = languages === true ? ['eng'] : languages?.split(/[+,]/);
      const parsers = new Parsers();
      const facts = await inspect(realPath(filePath(given)), configIfAny(options), parsers, ocr).finally(() =>
        parsers.close(),
      );
      if (options.json) return printJson(facts);
      const rows = flatten(facts);
      const width = Math.max(...rows.map(([name]) => name.length));
      for (const [name, value] of rows)
        print(`${paint('dim', name.padEnd(width))}  ${printable(value)}`.trimEnd());
    });
}

async function inspect(
  path: string,
  config: Config,
  parsers: Parsers,
  ocr: string[] | undefined,
): Promise<Values> {
  const stat = statItem(path);
  if (stat?.kind !== 'file' && stat?.kind !== 'folder')
    throw new Refusal(stat ? `${path} is not a regular file` : `there is no file ${path}`);
  const inbox = inboxOf(config.inboxes, path);
  // A filed file is read as its inbox read it.
  const reader = inbox ?? config.inboxes.find(({ into }) => isWithin(into, path));
  const now = Date.now();
  const journal = inbox && Journal.forReading(config.state);
  const { event, arrived } = journal
    ? recall(journal.seen, inbox.path, { path, stat, arrived: now }).memory
    : { event: 'created' as const, arrived: now };
  journal?.close();
  let sha256: string;
  try {
    ({ sha256 } = digest(path));
  } catch (error) {
    throw new Refusal(`cannot read it: ${messageOf(error)}`, 1);
  }
  const file = new Facts(
    { path, root: inbox?.path ?? dirname(path), stat, event, arrived, now },
    {
      categories: config.categories,
      dateOrder: reader?.dateOrder ?? localeDateOrder(process.env),
      content: (fact) => parsers.read(fact, path, { ocr: ocr ?? reader?.ocr }),
      sha256: () => Promise.resolve(sha256),
    },
  );
  const { text, ...values } = await file.consult(() => arrivalValues(file, ARRIVAL_VARIABLES));
  const columns = (await file.read('columns')).value;
  const unknown = Object.entries(file.readings).flatMap(([fact, reading]) =>
    reading.unknown ? [[fact, reading.unknown] as const] : [],
  );
  const all = {
    ...currentValues(path, stat, sha256),
    inbox: inbox?.name,
    now: localIso(now),
    ...values,
    date_origin: file.readings.date?.value?.origin,
    columns,
    text,
    unknown: unknown.length > 0 ? Object.fromEntries(unknown) : undefined,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => (value ?? null) !== null));
}

function flatten(values: Values, prefix = ''): [string, string][] {
  return Object.entries(values).flatMap(([name, value]): [string, string][] => {
    if (Array.isArray(value)) return [[prefix + name, value.join(', ')]];
    if (typeof value === 'object' && value) return flatten(value as Values, `${name}.`);
    const text = String(value);
    if (name !== 'text' || prefix) return [[prefix + name, text]];
    const line = text.replace(/\s+/g, ' ').trim();
    return [
      [
        name,
        line.length > SHOWN_TEXT
          ? `${line.slice(0, SHOWN_TEXT)}… (${text.length} characters; --json gives all)`
          : line,
      ],
    ];
  });
}
