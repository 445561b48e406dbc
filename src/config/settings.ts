import * as z from 'zod';
import { extensions } from '../rules/conditions/extension.ts';
import { locale } from '../templates/locale.ts';
import { type ReadContext, resolvePath } from '../values/context.ts';
import { globPattern } from '../values/glob.ts';
import {
  checked,
  choice,
  commaList,
  count,
  duration,
  fail,
  fields,
  flag,
  parseFlag,
  text,
} from '../values/schema.ts';
import { numbering, onFailure, readyFile, together } from './inbox-values.ts';

// Every key outside the rules. Each inbox and each rule is checked by itself, so that one slip hides no other.

export interface Listen {
  host: string;
  port: number;
}

const dateOrder = text
  .transform((value) =>
    value.replace(
      /^(day|month|year)[ -]first$/i,
      (_, first: string) => ({ d: 'dmy', m: 'mdy' })[first[0]?.toLowerCase() ?? ''] ?? 'ymd',
    ),
  )
  .meta({ examples: ['dmy', 'mdy', 'ymd'] })
  .pipe(choice('date_order', ['dmy', 'mdy', 'ymd']) as z.ZodType<'dmy' | 'mdy' | 'ymd', string>)
  .optional()
  .describe('How to read 03/04/2025. Default: as the locale does');

const ignored = text.transform(checked((glob) => globPattern(glob.replace(/\/$/, ''))));

export const categoriesSchema = z.record(z.string(), extensions);

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the schema is what defines the type
export function rootSchema<Inboxes extends z.ZodType>(context: ReadContext, inboxes: Inboxes) {
  return fields('key', {
    state: pathSchema(context).optional().describe('The folder for the journal, the lock and the socket'),
    categories: categoriesSchema.optional().describe('Groups of extensions, beside the built-in ones'),
    timezone: text
      .transform(checked(parseTimezone))
      .optional()
      .describe('For schedules and dates, such as Europe/Berlin'),
    date_order: dateOrder,
    locale: locale.optional().describe('The language of month and weekday names in templates. Default: en'),
    history: z
      .union([z.literal('forever').transform(() => Infinity), text.pipe(duration)])
      .optional()
      .describe('How long records are kept, or "forever". Default: 365d'),
    log: choice('value of log', ['json', 'text'])
      .optional()
      .describe('What the daemon prints. Default: text on a terminal, else json'),
    web: fields('key of web', {
      listen: text
        .transform(checked(parseListen))
        .optional()
        .describe('Address and port of the page, such as 127.0.0.1:7373'),
      hosts: commaList((host) => host.toLowerCase())
        .optional()
        .describe('Further host names under which the page may be opened'),
      edit: flag
        .optional()
        .describe('Let whoever has the token change rules, and read and file what is left'),
    }).optional(),
    inboxes,
  });
}

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the schema is what defines the type
export function inboxSchema<Rules extends z.ZodType>(context: ReadContext, rules: Rules) {
  const destination = text.transform(
    checked((value) => (/\{[{%]/.test(value) ? fail('this is a plain folder, not a template') : value)),
  );
  return fields('key of an inbox', {
    path: pathSchema(context).describe('The folder to watch'),
    name: text.optional().describe("Default: the folder's name"),
    create: flag.optional().describe('Make the folder at start if it is missing'),
    into: destination
      .pipe(pathSchema(context))
      .optional()
      .describe('Where relative destinations start. Default: the inbox itself'),
    folders: choice('value of folders', ['ignore', 'descend', 'whole']).optional(),
    settle: duration.optional().describe('How long a file must be quiet. Default: 2s'),
    patience: duration.optional().describe('How long an empty or truncated file is held. Default: 10m'),
    rescan: duration
      .refine((ms) => ms >= 10, 'a rescan cannot be more often than every 10ms')
      .optional()
      .describe('Default: 1m'),
    watch: choice('value of watch', ['auto', 'events', 'poll']).optional(),
    ready_file: readyFile.optional().describe('A marker to wait for, such as "{{ name }}.done"'),
    together: together
      .optional()
      .describe('Keep a file with its sidecars: true, or further groups of extensions'),
    hidden: flag.optional().describe('Take names that begin with a dot too'),
    prune: flag.optional().describe('Remove the subfolders that filing has emptied'),
    numbering: numbering.optional().describe('The number of a first clash, such as _001. Default: " (1)"'),
    on_failure: z
      .lazy(() => onFailure(context))
      .optional()
      .describe('notify, webhook and run, for a file whose retries are spent or a folder that stays away'),
    failed: destination
      .pipe(pathSchema(context))
      .optional()
      .describe('Where a file goes when its retries are spent'),
    retries: count.optional().describe('How often a failed file is tried again. Default: 6'),
    retry_delay: duration
      .optional()
      .describe('The first pause between tries; each is four times the last. Default: 2s'),
    ignore: z
      .union([ignored.transform((one) => [one]), z.array(ignored)])
      .optional()
      .describe('Globs of names or paths to leave alone'),
    ocr: commaList(parseLanguage)
      .transform((lists) => lists.flat())
      .optional()
      .describe("true, or Tesseract's languages"),
    date_order: dateOrder,
    locale: locale.optional().describe('As for the file'),
    rules,
  });
}

function parseListen(value: string): Listen {
  const found = /^(?:\[([\da-f:]+)\]:|([\w.-]*):)?(\d{1,5})$/i.exec(value);
  if (!found || Number(found[3]) > 65535)
    fail(`"${value}" is not an address. Write host and port, such as 127.0.0.1:7373`);
  const host = found[1] ?? found[2] ?? '';
  return { host: host || '127.0.0.1', port: Number(found[3]) };
}

function pathSchema(context: ReadContext): z.ZodType<string, string> {
  return text.transform(checked((value) => resolvePath(value, context)));
}

function parseTimezone(name: string): string {
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    if (/^[A-Z]/i.test(timeZone)) return timeZone;
  } catch {
    // Reported below.
  }
  return fail(`unknown time zone "${name}". Write a name such as Europe/Berlin or UTC`);
}

function parseLanguage(value: string): string[] {
  const isOn = parseFlag(value);
  if (isOn !== undefined) return isOn ? ['eng'] : [];
  return /^\w{3,}(\+\w{3,})*$/.test(value)
    ? value.split('+')
    : fail(`"${value}" is not one of Tesseract's languages, such as eng, deu or fra`);
}
