import { basename, dirname } from 'node:path';
import { type Config, type Inbox, inboxOf } from '../config/config.ts';
import { Facts } from '../facts/facts.ts';
import { isIgnored, isReachable } from '../disk/worker/scope.ts';
import { scopeOf } from '../inbox/scope.ts';
import { Neighbours } from '../inbox/neighbours.ts';
import { endingOf } from '../text/sets.ts';
import { statAt } from '../disk/worker/stat-list.ts';
import { decodeJob } from '../commit/stored.ts';
import { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { decide } from '../rules/match.ts';
import { type RuleTrace, trace } from '../rules/trace.ts';
import { Refusal } from '../text/errors.ts';
import { formatDuration } from '../text/units.ts';
import { claimedWhy, DISMISSED, goesWith, probeRequest, RESTORED, rulesFor } from '../engine/decide/gate.ts';
import type { Item } from '../engine/items.ts';
import { type Member, newJob } from '../commit/job.ts';
import { Engine } from '../engine/engine.ts';
import { recall } from '../engine/decide/recall.ts';
import type { Services } from '../engine/services.ts';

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
    const engine = new Engine(config, journal, services, { once: true });
    const now = services.now();
    const entry = { path, stat, arrived: now, quietSince: Math.min(now, stat.ctime) };
    const recalled = recall(journal.seen, inbox.path, entry);
    const { memory } = recalled;
    const root = inbox === home ? inbox.path : dirname(path);
    const near = inbox === home ? await neighboursOf(inbox, path, services) : new Neighbours(inbox);
    const factsOf = (at: string, found: Item['stat'], companions?: Facts[]): Facts =>
      new Facts({ ...memory, path: at, root, stat: found, now, companions }, engine.sourcesOf(inbox));
    const companions: Facts[] = [];
    for (const other of near.companionsOf(path)) {
      const found = await services.disk('stat', other);
      if (found) companions.push(factsOf(other, found));
    }
    const file = factsOf(path, stat, companions);

    const waits =
      inbox === home
        ? await reasonsToWait(inbox, entry, recalled, near, services)
        : [`it is not in the inbox ${inbox.path}`];
    const saved = journal.jobs.at(path);
    const error = saved && decodeJob(saved).trouble?.error;
    if (error !== undefined) waits.push(`its last try failed: ${error}`);
    const only = options.rule === undefined ? undefined : new Set([options.rule]);
    const rules = await file.consult(() => trace(rulesFor(inbox, path), file, memory, only));
    const { matches } = await file.consult(() => decide(rulesFor(inbox, path), file, memory, only));

    const plan: ActionRecord[] = [];
    engine.on('records', (records) => plan.push(...records));
    if (matches.length > 0 && near.leaderOf(path) === path) {
      const members: Member[] = [];
      for (const each of [file, ...companions]) {
        const sha256 = (await each.read('sha256').catch(() => undefined))?.value ?? null;
        const { path: origin, stat: found } = each.seen;
        const named = each === file ? matches[0]?.values.original : undefined;
        const original = typeof named === 'string' ? { path: named, sha256 } : undefined;
        members.push({
          file: { path: origin, stat: found, sha256 },
          origin,
          memory,
          original,
          ending: endingOf(origin, path),
        });
      }
      await engine.carry(newJob(inbox, members[0] as Member, members.slice(1), matches));
      await engine.stop();
    }
    return { path, inbox: inbox.name, waits, rules, date: file.readings.date?.value, plan };
  } finally {
    journal.close();
  }
}

async function reasonsToWait(
  inbox: Inbox,
  entry: Pick<Item, 'path' | 'stat' | 'quietSince'>,
  recalled: ReturnType<typeof recall>,
  near: Neighbours,
  { disk, now }: Services,
): Promise<string[]> {
  const { path, stat, quietSince } = entry;
  const scope = scopeOf(inbox);
  if (isIgnored(scope, path) || !isReachable(scope, path))
    return ['its name is a temporary, system or ignored one, so it is never taken'];
  const [partial, leader] = [near.claimOn(path), near.leaderOf(path)];
  if (leader !== path) return [`${goesWith(leader)}, which is what the rules see`];
  if (stat.kind === 'folder' && inbox.folders !== 'whole')
    return ['it is a folder, and this inbox takes files only'];
  const [probe] = await disk('probe', [{ ...probeRequest(inbox, entry, recalled, now()), hash: false }]);
  return [
    now() < quietSince + inbox.settle && `it has not been quiet for ${formatDuration(inbox.settle)} yet`,
    partial !== undefined && claimedWhy(partial),
    probe?.status === 'held' && probe.why,
    recalled.memory.restored === true && RESTORED,
    recalled.memory.dismissed === true && DISMISSED,
  ].filter((reason) => reason !== false);
}

async function neighboursOf(inbox: Inbox, path: string, { disk }: Services): Promise<Neighbours> {
  const near = new Neighbours(inbox);
  const scope = scopeOf(inbox);
  // Only sets need the other files.
  const ignore = inbox.together ? scope.ignore : [/^/];
  const { items, partials } = await disk('scan', {
    ...scope,
    root: dirname(path),
    folders: 'ignore',
    ignore,
  });
  items.paths.forEach((other, index) => near.add(other, statAt(items, index)));
  near.setPartials(partials);
  return near;
}
