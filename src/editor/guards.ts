import { existsSync } from 'node:fs';
import { isDeepStrictEqual as isEqual } from 'node:util';
import type { Step } from '../actions/action.ts';
import type { Config, Inbox } from '../config/config.ts';
import type { Rule } from '../rules/rule.ts';
import { Refusal } from '../text/errors.ts';
import { expandPath } from '../values/context.ts';
import { type Data, type Fields, isFields, listOf } from './data.ts';
import { requireSafeFolder, requireSafeStep } from './destinations.ts';
import { Barred } from './errors.ts';

export const BARRED_ACTIONS = ['run', 'webhook', 'delete'];

const VARIABLE = /\$\{[A-Za-z_]\w*\}/;

/** Why the page may not change, move or remove this rule. */
export function lockOf({ rules }: Inbox, rule: Rule): string | undefined {
  const barred = barredIn(rule);
  if (barred) return `it holds "${barred}"`;
  const deleting = rules.slice(rules.indexOf(rule)).find(deletes);
  return deleting && `it stands above "${deleting.name}", which deletes`;
}

export function requireUnlocked(inbox: Inbox, rule: Rule): void {
  const lock = lockOf(inbox, rule);
  if (lock) throw new Barred(`the rule "${rule.name}" is read-only here, since ${lock}`);
}

/** Before a draft is loaded, since that expands variables. The actions that it keeps of `old` are the owner's. */
export function requireSafeDraft(draft: Fields, old?: Rule): void {
  const actions = listOf(draft.then);
  const barred = actions
    .flatMap((action) => (isFields(action) ? Object.keys(action) : action))
    .find((key): key is string => BARRED_ACTIONS.includes(key as string));
  if (barred) throw new Barred(`the page cannot add "${barred}". Write that rule in its file`);
  const kept = listOf((old?.definition as Fields | undefined)?.then);
  requireNoVariable({
    ...draft,
    then: actions.filter((action) => !kept.some((each) => isEqual(each, action))),
  });
}

export function requireNoVariable(data: Data): void {
  const variable = VARIABLE.exec(JSON.stringify(data))?.[0];
  if (variable)
    throw new Refusal(`${variable} is not expanded in what comes from the page. Write the value out`);
}

/** Goes by what loads, in every inbox, since one file may serve several. */
export function requireLocksKept(before: Config, after: Config): void {
  for (const { path, rules } of after.inboxes) {
    const old = before.inboxes.find((inbox) => inbox.path === path)?.rules ?? [];
    const [held, holding] = [old, rules].map((list) =>
      list.filter(barredIn).map(({ definition }) => definition),
    );
    if (!isEqual(held, holding))
      throw new Barred(`the page cannot add or change a rule that holds ${BARRED_ACTIONS.join(', ')}`);
    let next = 0;
    for (const rule of old.slice(0, old.findLastIndex(deletes) + 1)) {
      next = rules.findIndex((each, index) => index >= next && isEqual(each.definition, rule.definition)) + 1;
      if (next === 0) throw new Barred('above a rule that deletes, rules can only be added');
    }
  }
}

/** Checks where each new rule leads, but for the places that the replaced rule led to as well. */
export async function requireSafeSteps(before: Config, after: Config, replaced?: Rule): Promise<void> {
  for (const inbox of after.inboxes) {
    const old = before.inboxes.find(({ path }) => path === inbox.path)?.rules ?? [];
    const placeOf = ({ action, destination, newName }: Step): string =>
      JSON.stringify([action, destination?.base(inbox.into), destination?.below?.source, newName?.source]);
    const written = new Set(old.map(({ definition }) => JSON.stringify(definition)));
    const kept = [...(replaced?.steps.map(placeOf) ?? []), ...examplesIn(replaced?.definition as Data)];
    for (const { steps, definition } of inbox.rules) {
      if (written.has(JSON.stringify(definition))) continue;
      for (const step of steps) if (!kept.includes(placeOf(step))) await requireSafeStep(after, inbox, step);
      for (const folder of examplesIn(definition as Data).filter((each) => !kept.includes(each))) {
        const path = await requireSafeFolder(after, inbox, expandPath(folder, process.env));
        if (!existsSync(path)) throw new Refusal(`there is no folder ${path} to take examples from`);
      }
    }
  }
}

/** The folders that `like` would read. */
function examplesIn(data: Data): string[] {
  return listOf(data)
    .filter(isFields)
    .flatMap(({ like, when = null, all = null, any = null, not = null }) => [
      ...listOf(isFields(like) ? like.folder : like).filter((folder) => typeof folder === 'string'),
      ...[when, all, any, not].flatMap(examplesIn),
    ]);
}

function barredIn({ steps }: Rule): string | undefined {
  return steps.find(({ action }) => BARRED_ACTIONS.includes(action))?.action;
}

function deletes({ steps }: Rule): boolean {
  return steps.some(({ action }) => action === 'delete');
}
