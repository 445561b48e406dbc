import { basename, dirname } from 'node:path';
import { type Config, type Inbox, inboxOf } from '../config/config.ts';
import { Facts } from '../facts/facts.ts';
import { isIgnored, isReachable, scopeOf } from '../inbox/scope.ts';
import { claimedBy } from '../inbox/names.ts';
import type { Entry } from '../inbox/tracker.ts';
import { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { decide } from '../rules/match.ts';
import { type RuleTrace, trace } from '../rules/trace.ts';
import { Refusal } from '../text/errors.ts';
import { formatDuration } from '../text/units.ts';
import { probeRequest } from './gate.ts';
import { RESTORED } from './intake.ts';
import { newJob } from './job.ts';
import { Pipeline } from './pipeline.ts';
import { recall } from './recall.ts';
import { jobOf } from './resume.ts';
import type { Services } from './services.ts';

export interface Explanation {
  path: string;
  inbox: string;
  /** Why it would not be taken just now, if so. The rules are tried all the same. */
  waits: string[];
  rules: RuleTrace[];
  /** If a rule uses `date`: its value, and where that came from. */
  date?: { date: string; origin: string };
  plan: ActionRecord[];
}

export interface ExplainOptions {
  /** For a file that is in no inbox: the one to imagine it in. Default: the first. */
  inbox?: string;
  /** Try this rule, as its schedule or `run --rule` would. */
  rule?: string;
}

/** What the rules make of one file, and what would be done. Changes nothing. */
export async function explain(
  config: Config,
  services: Services,
  path: string,
  options: ExplainOptions = {},
): Promise<Explanation> {
  const home = inboxOf(config.inboxes, path);
  const inbox =
    options.inbox === undefined
      ? (home ?? config.inboxes[0])
      : config.inboxes.find(({ name }) => name === options.inbox);
  if (!inbox) throw new Refusal(`there is no inbox named "${options.inbox ?? ''}"`);
  const stat = await services.disk('stat', path);
  if (!stat)
    throw new Refusal(`there is no file ${path}. "intray log ${basename(path)}" says if it was filed.`);
  if (stat.kind !== 'file' && stat.kind !== 'folder')
    throw new Refusal(`${path} is a link, pipe or device. Those are left alone.`);

  const journal = Journal.forReading(config.state);
  try {
    const pipeline = new Pipeline(config, journal, services, { once: true });
    const now = services.now();
    const entry: Entry = {
      path,
      stat,
      arrived: now,
      quietSince: Math.min(now, stat.ctime),
      state: 'taken',
      due: now,
    };
    const recalled = recall(journal.seen, inbox.path, entry);
    const { memory } = recalled;
    const root = inbox === home ? inbox.path : dirname(path);
    const file = new Facts(
      { path, root, stat, event: memory.event, arrived: memory.arrived, now },
      pipeline.sourcesOf(inbox),
    );

    const waits =
      inbox === home
        ? await reasonsToWait(inbox, entry, recalled, services)
        : [`it is not in the inbox ${inbox.path}`];
    const saved = journal.jobs.at(path);
    const error = saved && jobOf(saved).error;
    if (error !== undefined) waits.push(`its last try failed: ${error}`);
    const only = options.rule === undefined ? undefined : new Set([options.rule]);
    const rules = await file.consult(() => trace(inbox.rules, file, memory, only));
    const { matches } = await file.consult(() => decide(inbox.rules, file, memory, only));

    const plan: ActionRecord[] = [];
    pipeline.on('records', (records) => plan.push(...records));
    if (matches.length > 0) {
      await file.read('sha256').catch(() => undefined);
      pipeline.runner.begin(newJob(inbox, file, memory, matches), inbox);
      await pipeline.until(() => {
        pipeline.runner.packBundles();
        return pipeline.runner.active.size === 0;
      });
    }
    return { path, inbox: inbox.name, waits, rules, date: file.readings.date?.value, plan };
  } finally {
    journal.close();
  }
}

async function reasonsToWait(
  inbox: Inbox,
  entry: Entry,
  recalled: ReturnType<typeof recall>,
  { disk, now }: Services,
): Promise<string[]> {
  const { path, stat, quietSince } = entry;
  const scope = scopeOf(inbox);
  if (isIgnored(scope, path) || !isReachable(scope, path))
    return ['its name is a temporary, system or ignored one, so it is never taken'];
  if (stat.kind === 'folder' && inbox.folders !== 'whole')
    return ['it is a folder, and this inbox takes files only'];
  const { partials } = await disk('scan', {
    ...scope,
    root: dirname(path),
    folders: 'ignore',
    ignore: [/^/],
  });
  const partial = partials.find((other) => claimedBy(other).includes(path));
  const [probe] = await disk('probe', [{ ...probeRequest(inbox, entry, recalled, now()), hash: false }]);
  return [
    now() < quietSince + inbox.settle && `it has not been quiet for ${formatDuration(inbox.settle)} yet`,
    partial !== undefined && `${basename(partial)} beside it is an unfinished download`,
    probe?.status === 'held' && probe.why,
    recalled.memory.restored === true && RESTORED,
  ].filter((reason) => reason !== false);
}
