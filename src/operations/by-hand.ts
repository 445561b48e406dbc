import { basename } from 'node:path';
import type { Step } from '../actions/action.ts';
import { type Job, type Member, newJob } from '../commit/job.ts';
import { type Inbox, inboxOf } from '../config/config.ts';
import type { FileStat } from '../disk/stat.ts';
import type { ActionRecord } from '../journal/record.ts';
import { type Rule, toRule } from '../rules/rule.ts';
import { Refusal } from '../text/errors.ts';
import { within } from '../text/time.ts';
import { RESTORED } from '../engine/decide/gate.ts';
import { type Item, rootOf } from '../engine/items.ts';
import type { Engine } from '../engine/engine.ts';
import { jobOf } from '../engine/state.ts';
import { isLeft } from './retry.ts';

export interface Leftover {
  path: string;
  stat: FileStat;
  error?: string;
  isRestored?: boolean;
}

// A reload sends every file through the rules again, and that is soon over.
const DECIDED_WITHIN_MS = 5000;

/** The files of an inbox that no rule took, that undo brought back, or that failed. Of a set, only its leader. */
export function leftovers({ items }: Engine, root: string): Leftover[] {
  return [...items.all()].flatMap((item) => {
    const { path, stat, state } = item;
    if (rootOf(item) !== root) return [];
    if (state.name === 'failed' && state.job.trouble) return { path, stat, error: state.job.trouble.error };
    if (!isLeft(item) || items.neighbours(root)?.leaderOf(path) !== path) return [];
    return 'why' in state && state.why === RESTORED ? { path, stat, isRestored: true } : { path, stat };
  });
}

/** Also one that lies in the folder `failed`. */
export function itemAt({ items }: Engine, path: string): Item | undefined {
  return items.at(path) ?? [...items.withJobs].find((item) => item.path === path);
}

/** The other files of the set that this one leads. */
export function companionsOf(engine: Engine, path: string): string[] {
  const item = itemAt(engine, path);
  const inJob = item && jobOf(item.state)?.companions.map(({ file }) => file.path);
  return inJob ?? engine.items.neighbours(item?.home)?.companionsOf(path) ?? [];
}

/** Has a rule that is in no configuration act on one finished file, and on the rest of its set. */
export async function fileByHand(engine: Engine, path: string, rule: Rule): Promise<ActionRecord[]> {
  const { items, journal } = engine;
  await engine.watchers.get(inboxOf(engine.config.inboxes, path)?.path ?? '')?.lookAt(path);
  const leader = items.neighbours(items.at(path)?.home)?.leaderOf(path) ?? path;
  const item = itemAt(engine, leader);
  const inbox = item && engine.config.inboxes.find((each) => each.path === rootOf(item));
  if (!inbox) throw new Refusal(`there is no file ${path} in an inbox`);
  if (engine.isPaused(inbox.path)) throw new Refusal('its inbox is paused');
  const isDecided = (): boolean => !['settling', 'ready', 'deciding'].includes(item.state.name);
  await within(DECIDED_WITHIN_MS, engine.until(isDecided));
  const job = jobOf(item.state);
  const members = job?.leader.failedFrom === undefined ? [] : await membersNow(engine, job);
  if (!['resting', 'failed', 'blocked'].includes(item.state.name))
    throw new Refusal(`${leader} is not finished, or is being worked on`);

  // A failed try is given up.
  const after = journal.records.lastId();
  if (members[0]) {
    items.remove(item);
    const anew = newJob(inbox, members[0], members.slice(1), [{ rule, values: {} }]);
    for (const pending of anew.rules) pending.adHoc = rule;
    await engine.carry(anew);
  } else if (item.home) {
    items.apply(item, { type: 'taken' });
    items.apply(item, { type: 'left', until: Infinity });
    await engine.offer([item], { adHoc: rule });
  } else throw new Refusal(`${path} has left the inbox, and its rule has not finished. Retry or dismiss it`);
  const own = [...journal.records.find({ after, rule: rule.name })].find(
    ({ record }) => record.from === leader,
  );
  if (!own)
    throw new Refusal(
      `${path} was not filed: ${('why' in item.state && item.state.why) || 'it has changed'}`,
    );
  return journal.records.chain(own.chain).map(({ record }) => record);
}

/** A set in the folder `failed`, where it may have been mended, or a companion taken away. */
async function membersNow({ services }: Engine, { leader, companions }: Job): Promise<Member[]> {
  const members: Member[] = [];
  for (const member of [leader, ...companions]) {
    const file = await services.disk('refresh', member.file, []);
    if (file) members.push({ ...member, file, origin: file.path, failedFrom: undefined });
    else if (member === leader) throw new Refusal(`${leader.file.path} is no longer there`);
  }
  return members;
}

/** A rule that moves a file into this very folder: no part of it is read as a template, or expanded. */
export function moveInto(inbox: Inbox, folder: string): Rule {
  const step: Step = {
    action: 'move',
    templates: [],
    plan: ({ item }) => ({
      operation: {
        sources: [item],
        to: { folder, name: basename(item.path), onConflict: 'rename' },
        consumes: true,
      },
      follows: true,
    }),
  };
  const body = { isEnabled: true, steps: [step], continues: false, needs: [] };
  return toRule(body, 'by hand', inbox.path, inbox.place, { byHand: folder });
}
