import { basename } from 'node:path';
import type { Step } from '../actions/action.ts';
import type { Inbox } from '../config/config.ts';
import type { FileStat } from '../disk/stat.ts';
import type { ActionRecord } from '../journal/record.ts';
import { type Rule, toRule } from '../rules/rule.ts';
import { Refusal } from '../text/errors.ts';
import { NO_RULE } from '../engine/decide/gate.ts';
import { rootOf } from '../engine/items.ts';
import type { Engine } from '../engine/engine.ts';

export interface Leftover {
  path: string;
  stat: FileStat;
  error?: string;
}

/** The files of an inbox that no rule took, and those that failed. */
export function leftovers({ items }: Engine, root: string): Leftover[] {
  return [...items.all()].flatMap((item) => {
    const { path, stat, state } = item;
    if (rootOf(item) !== root) return [];
    if (state.name === 'failed' && state.job.trouble) return { path, stat, error: state.job.trouble.error };
    return state.name === 'resting' && state.why === NO_RULE ? { path, stat } : [];
  });
}

/** Has a rule that is in no configuration act on one finished file, and on its companions. */
export async function fileByHand(engine: Engine, path: string, rule: Rule): Promise<ActionRecord[]> {
  const { items, journal } = engine;
  await engine.watchers.get(items.at(path)?.home ?? '')?.lookAt(path);
  const item = items.at(path);
  if (!item?.home) throw new Refusal(`there is no file ${path} in an inbox`);
  if (engine.isPaused(item.home)) throw new Refusal('its inbox is paused');
  if (!['resting', 'failed', 'blocked'].includes(item.state.name))
    throw new Refusal(`${path} is not finished, or is being worked on`);
  // A failed try is given up.
  if (item.state.name !== 'resting') {
    items.apply(item, { type: 'taken' });
    items.apply(item, { type: 'left', until: Infinity });
  }
  const after = journal.records.lastId();
  await engine.offer([item], { adHoc: rule });
  const own = [...journal.records.find({ after, rule: rule.name })].find(
    ({ record }) => record.from === path,
  );
  if (!own)
    throw new Refusal(
      `${path} was not filed: ${('why' in item.state && item.state.why) || 'it has changed'}`,
    );
  return journal.records.chain(own.chain).map(({ record }) => record);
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
