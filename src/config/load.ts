import { dirname, resolve } from 'node:path';
import * as z from 'zod';
import { realPathOrGiven } from '../disk/mounts.ts';
import { Categories } from '../facts/categories.ts';
import { type DateOrder, localeDateOrder } from '../facts/find-date.ts';
import { conditionsIn } from '../rules/condition.ts';
import type { Rule } from '../rules/rule.ts';
import { inLocale } from '../templates/locale.ts';
import { messageOf, Refusal } from '../text/errors.ts';
import { packageFile } from '../text/package.ts';
import { DAY } from '../text/units.ts';
import type { ReadContext } from '../values/context.ts';
import type { Config, Inbox } from './config.ts';
import { readSource } from './decode.ts';
import { SourceDocument } from './document.ts';
import { RuleReader } from './includes.ts';
import { parseAt } from './issues.ts';
import { arrange, defaultName } from './layout.ts';
import { defaultState } from './locate.ts';
import { ConfigError, type Place, problem, type Problem, tidy } from './problems.ts';
import { categoriesSchema, inboxSchema, rootSchema } from './settings.ts';

type InboxSettings = z.output<ReturnType<typeof inboxSchema<z.ZodType>>>;

const given = z.unknown().nonoptional();

/** Throws a ConfigError that lists every problem. Touches nothing. */
export function loadConfig(file: string, env: NodeJS.ProcessEnv = process.env): Config {
  let text: string;
  try {
    text = readSource(file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(
      `cannot read the configuration ${file} (${messageOf(error).split(':')[0] ?? ''}). "intray init" writes one.`,
    );
  }
  return parseConfig(file, text, env);
}

/** For a folder that is named on the command line: the built-in rules for downloads. */
export function builtInConfig(folder: string, state: string, env: NodeJS.ProcessEnv = process.env): Config {
  // The paths go in as variables, so that nothing in them can be taken for YAML or expanded again.
  const text = 'state: ${STATE}\ninboxes:\n  - path: ${FOLDER}\n    rules: ${RULES}\n';
  const paths = { STATE: state, FOLDER: resolve(folder), RULES: packageFile('rules/downloads.yaml') };
  return { ...parseConfig(packageFile('built-in configuration'), text, { ...env, ...paths }), sources: [] };
}

/** `include` gives the text of a rule file. */
export function parseConfig(
  file: string,
  text: string,
  env: NodeJS.ProcessEnv,
  include = readSource,
): Config {
  const document = new SourceDocument(file, text);
  const problems = [...document.problems];
  if (!document.isSound) throw new ConfigError(tidy(problems));
  if (document.data === null || Array.isArray(document.data)) {
    const found = document.data ? 'this is a list of rules, not a configuration' : 'this file is empty';
    throw new ConfigError([
      problem(
        document.locate([]),
        `${found}. A configuration has "inboxes", each with a "path" and "rules"; "intray init" writes one`,
      ),
    ]);
  }
  const written = field(document.data, 'categories') ?? {};
  // Even if a category is wrong, its name is known, and the rules that use it are not blamed too.
  const names = Object.fromEntries(Object.keys(written).map((name) => [name, []]));
  const categories = new Categories(categoriesSchema.safeParse(written).data ?? names);
  const context: ReadContext = { folder: dirname(file), env, categories: categories.names };
  const root = parseAt(rootSchema(context, given), document.data, document, [], problems);

  const reader = new RuleReader(context, problems, include);
  const read = readInboxes(document, context, reader, problems);
  const paths = read.map(({ settings }) => realPathOrGiven(settings.path));
  const dateOrder = root?.date_order ?? localeDateOrder(env);
  const inboxes = read.map(({ settings, rules, place }) => toInbox(settings, rules, place, paths, dateOrder));
  const state = realPathOrGiven(root?.state ?? defaultState(env, file));
  const sources = [...new Set([file, realPathOrGiven(file), ...reader.sources])];
  problems.push(...arrange(inboxes, state, sources));

  if (!root || problems.some(({ severity }) => severity === 'error'))
    throw new ConfigError(tidy(problems), sources);
  const { timezone, history = 365 * DAY, log, web } = root;
  return { file, sources, state, categories, timezone, history, log, web, inboxes, warnings: tidy(problems) };
}

function readInboxes(
  document: SourceDocument,
  context: ReadContext,
  reader: RuleReader,
  problems: Problem[],
): { settings: InboxSettings; rules: Rule[]; place: Place }[] {
  const written = field(document.data, 'inboxes');
  if (written === undefined) return [];
  const list: unknown[] = Array.isArray(written) ? written : [written];
  if (list.length === 0)
    problems.push(
      problem(document.locate(['inboxes']), 'there is no inbox. Add one, with a "path" and "rules"'),
    );
  const schema = inboxSchema(context, given);
  return list.flatMap((entry, index) => {
    const at = ['inboxes', index];
    const locale = field(entry, 'locale') ?? field(document.data, 'locale');
    const settings = inLocale(locale, () => parseAt(schema, entry, document, at, problems));
    const listed = field(entry, 'rules');
    const rules =
      listed === undefined
        ? []
        : inLocale(locale, () =>
            reader.read(listed, document, [...at, 'rules'], realPathOrGiven(settings?.path ?? '/')),
          );
    return settings ? [{ settings, rules, place: document.locate([...at, 'path']) }] : [];
  });
}

function toInbox(
  settings: InboxSettings,
  rules: Rule[],
  place: Place,
  paths: string[],
  dateOrder: DateOrder,
): Inbox {
  const path = realPathOrGiven(settings.path);
  const into = realPathOrGiven(settings.into ?? path);
  return {
    name: settings.name ?? defaultName(path, paths),
    path,
    create: settings.create ?? false,
    into,
    folders: settings.folders ?? 'ignore',
    settle: settings.settle ?? 2000,
    patience: settings.patience ?? 600_000,
    rescan: settings.rescan ?? 60_000,
    watch: settings.watch ?? 'auto',
    readyFile: settings.ready_file,
    together: settings.together,
    hidden: settings.hidden ?? false,
    prune: settings.prune ?? false,
    numbering: settings.numbering,
    onFailure: settings.on_failure,
    failed: settings.failed && realPathOrGiven(settings.failed),
    retries: settings.retries ?? 6,
    retryDelay: settings.retry_delay ?? 2000,
    ignore: settings.ignore ?? [],
    ocr: settings.ocr?.length ? settings.ocr : undefined,
    dateOrder: settings.date_order ?? dateOrder,
    rules,
    conditions: new Set(rules.flatMap(({ when, isEnabled }) => (isEnabled ? conditionsIn(when) : []))),
    isFed: false,
    excluded: [],
    place,
  };
}

function field(data: unknown, key: string): object | string | null | undefined {
  return typeof data === 'object' && data ? (data as Record<string, object | string | null>)[key] : undefined;
}
