import { hash } from 'node:crypto';
import type { Plan, Step } from '../actions/action.ts';
import type { Inbox } from '../config/config.ts';
import type { Item } from '../disk/operation.ts';
import type { Facts } from '../facts/facts.ts';
import { currentValues, type Values } from '../facts/variables.ts';
import type { FileEvent } from '../journal/record.ts';
import type { Memory } from '../journal/seen.ts';
import type { Match } from '../rules/match.ts';
import type { Rule } from '../rules/rule.ts';
import { codedError } from '../text/errors.ts';
import { localIso } from '../text/time.ts';

/** A file larger than this gets a batch of its own, so that small ones never wait for it. */
export const SMALL_BYTES = 8 * 1024 * 1024;

/** One file's way through the actions of the rules that it matched. Journals hold these as JSON. */
export interface Job {
  /** Its row, once it has been saved. */
  id?: number;
  state: 'active' | 'parked' | 'ended';
  inbox: string;
  /** The inbox's path, which outlasts a change of its name. */
  root: string;
  event: FileEvent;
  /** Where it was found. */
  origin: string;
  /** Where the last step left it, and what that was made from. */
  item: Item;
  previous?: Item;
  previousFiledAs?: number;
  memory: Memory;
  /** The rules that are still to finish, and the actions of the first that are done. */
  rules: { name: string; key: string; values: Values }[];
  done: string[];
  digests?: (string | undefined)[];
  /** The key of the rule that ended the search. */
  endedBy?: string;
  /** Until it has started, a retry asks the rules afresh. Afterwards it goes on from where it is. */
  started?: boolean;
  /** It ended early, because the file changed. */
  wasInterrupted?: boolean;
  /** The ids of its first record, and of the latest that changed the disk. */
  chain?: number;
  last?: number;
  /** The ready_file, to remove at the end. */
  marker?: string;
  /** Makes the idempotency keys of its webhooks. */
  key?: string;
  /** A program of its own is at work on the file, or was when intray stopped. */
  isRunning?: boolean;
  /** Its bytes are no longer those that the rules decided on. */
  isAltered?: boolean;
  tries: number;
  error?: string;
  /** Whether it waits for room or for a mount, which uses up no retries. */
  isHeld?: boolean;
  /** When it is next tried; null once its retries are spent. */
  due?: number | null;
  /** Where it was before it went to the `failed` folder. */
  shelvedFrom?: string;
}

export interface NextStep {
  rule: Rule;
  step: Step;
}

const indexes = new WeakMap<Inbox, Map<string, Rule>>();

export function newJob(inbox: Inbox, file: Facts, memory: Memory, matches: Match[]): Job {
  const { path, stat } = file.seen;
  const last = matches.at(-1)?.rule;
  return {
    state: 'active',
    inbox: inbox.name,
    root: inbox.path,
    event: memory.event,
    origin: path,
    item: { path, stat, sha256: file.readings.sha256?.value ?? null },
    memory,
    rules: matches.map(({ rule, values }) => ({ name: rule.name, key: rule.key, values })),
    done: [],
    endedBy: last && !last.continues ? last.key : undefined,
    tries: 0,
    // Every job has every field from the start, which keeps the code that handles thousands of them fast.
    id: undefined,
    previous: undefined,
    previousFiledAs: undefined,
    started: undefined,
    wasInterrupted: undefined,
    chain: undefined,
    last: undefined,
    marker: undefined,
    key: undefined,
    error: undefined,
    isHeld: undefined,
    due: undefined,
    shelvedFrom: undefined,
  };
}

/** Steps are looked up in today's rules, so that a retry gains from a mended one. */
export function nextStep(job: Job, inbox: Inbox | undefined): NextStep {
  const [current] = job.rules;
  const rule = inbox && current && ruleOf(inbox, current);
  const step = rule?.steps[job.done.length];
  const isSame = (action: string, index: number): boolean => {
    const [done, digest] = [rule?.steps[index], job.digests?.[index]];
    return (
      done?.action === action &&
      (digest ? digest === digestOf(rule as Rule, done, inbox as Inbox) : step?.action !== 'delete')
    );
  };
  if (rule && step && job.done.every(isSame)) return { rule, step };
  throw codedError(
    'ERULE',
    `the rule "${current?.name ?? ''}" was changed or removed before it had finished with this file`,
  );
}

export function digestOf(rule: Rule, { entry = 0, destination, program }: Step, { into }: Inbox): string {
  const written = [(rule.definition as { then: unknown }).then].flat()[entry];
  return hash('sha256', JSON.stringify([written, destination?.base(into), program]), 'base64url').slice(
    0,
    16,
  );
}

export function ruleOf(inbox: Inbox, { key }: { key: string }): Rule | undefined {
  let index = indexes.get(inbox);
  if (!index) indexes.set(inbox, (index = new Map(inbox.rules.map((rule) => [rule.key, rule]))));
  return index.get(key);
}

export function planStep(job: Job, step: Step, inbox: Inbox, now: string): Plan {
  const { item, previous } = job;
  const [rule] = job.rules;
  const values = valuesFor(item, rule, inbox, now);
  if (!step.plan) throw new Error(`"${step.action}" has nothing to plan`);
  const plan = step.plan({ item, previous, values, into: inbox.into });
  // A program's work cannot be told from a new delivery, of which the earlier steps have kept no copy.
  if (job.isAltered && 'operation' in plan && plan.operation.consumes && !plan.operation.to) {
    throw codedError('EREFUSED', 'it has changed since its actions began, so it is not deleted');
  }
  if ('operation' in plan) {
    const { operation } = plan;
    const original = rule?.values.original;
    operation.patience = inbox.patience;
    if (typeof original === 'string' && operation.consumes && typeof operation.to !== 'object')
      operation.original = { path: original, sha256: item.sha256 };
  }
  return plan;
}

/** Throws if a later step's template will fail, so that a chain is not begun that cannot be finished. */
export function foresee(job: Job, inbox: Inbox, now: number): void {
  for (const rule of job.rules) {
    const steps = ruleOf(inbox, rule)?.steps ?? [];
    const values = valuesFor(job.item, rule, inbox, localIso(now));
    for (const template of steps.flatMap((step) => step.templates)) template?.render(values);
  }
}

function valuesFor(item: Item, rule: Job['rules'][number] | undefined, inbox: Inbox, now: string): Values {
  const values = currentValues(item.path, item.stat, item.sha256);
  values.now = now;
  values.inbox = inbox.name;
  values.rule = rule?.name;
  return Object.assign(values, rule?.values);
}
