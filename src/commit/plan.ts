import { hash } from 'node:crypto';
import { basename, dirname } from 'node:path';
import type { DiskPlan, EffectPlan, Step } from '../actions/action.ts';
import type { Inbox } from '../config/config.ts';
import type { Operation } from '../disk/operation.ts';
import { currentValues, type Values } from '../facts/variables.ts';
import type { Rule } from '../rules/rule.ts';
import { codedError } from '../text/errors.ts';
import { childOf, splitName } from '../text/names.ts';
import type { Job, PendingRule } from './job.ts';
import { BATCH_FILES, type Result, resultFor, type StepPurpose, type Work } from './work.ts';

/** Work on the disk; work elsewhere; or a result that takes no work. */
export type Planned = { works: Work[] } | { effect: EffectPlan; purpose: StepPurpose } | { result: Result };

const FALLBACK = 'the file gives no date, so its modification time was used';
const ANOTHER_DATE = '1111-11-11T11:11:11';

const indexes = new WeakMap<Inbox, Map<string, Rule>>();
const digests = new WeakMap<Step, string>();

/** What a job has to do next. It changes nothing, and throws if that cannot be done. */
export function planNext(job: Job, inbox: Inbox | undefined, now: string): Planned {
  if (job.followUps.length > 0) {
    const works = job.followUps.slice(0, BATCH_FILES).map((followUp): Work => ({
      operation: { ...followUp.operation, sources: [followUp.member.file] },
      purpose: { kind: 'follow-up', jobs: [job], followUp },
    }));
    return { works };
  }
  const [pending] = job.rules;
  const rule = inbox && pending && ruleOf(inbox, pending);
  const step = rule?.steps[job.done.length];
  if (!rule || !goesOn(job, rule, inbox)) {
    const message = `the rule "${pending?.name ?? ''}" was changed or removed before it had finished with this file`;
    throw codedError('ERULE', message);
  }
  const purpose = purposeOf(job, inbox);
  purpose.endsRule = job.done.length + 1 >= rule.steps.length;
  if (!step?.plan)
    return {
      result: resultFor(job, purpose, {
        status: 'skipped',
        reason: 'its rule has no more to do',
        goesOn: true,
      }),
    };
  purpose.digest = digestOf(rule, step, inbox);

  const values = valuesFor(job, pending, inbox, now);
  const { leader, previous, companions } = job;
  const at = {
    item: leader.file,
    previous: previous?.file,
    isSet: companions.length > 0,
    values,
    into: inbox.into,
  };
  const plan = step.plan(at);
  if (!('operation' in plan)) return { effect: plan, purpose: { ...purpose, to: plan.to } };
  if (
    values.date_source === 'modified' &&
    step.templates.some((template) => template?.roots.includes('date'))
  ) {
    const other = step.plan({ ...at, values: { ...values, date: ANOTHER_DATE } }) as DiskPlan;
    if (JSON.stringify(other.operation.to) !== JSON.stringify(plan.operation.to)) purpose.warning = FALLBACK;
  }
  return onDisk(job, plan, purpose, inbox);
}

/** The step that a job is at, if its rule is still there. */
export function stepOf(job: Job, inbox: Inbox | undefined): Step | undefined {
  const [pending] = job.rules;
  return inbox && pending && ruleOf(inbox, pending)?.steps[job.done.length];
}

export function purposeOf(job: Job, inbox: Inbox | undefined): StepPurpose {
  return { kind: 'step', jobs: [job], action: stepOf(job, inbox)?.action ?? 'read', endsRule: false };
}

/** Rules are looked up in today's configuration, so that a retry gains from a mended one. */
export function ruleOf(inbox: Inbox, { key, adHoc }: PendingRule): Rule | undefined {
  let index = indexes.get(inbox);
  if (!index) indexes.set(inbox, (index = new Map(inbox.rules.map((rule) => [rule.key, rule]))));
  return adHoc ?? index.get(key);
}

/** Throws if a later step's template will fail, so that a chain is not begun that cannot be finished. */
export function foresee(job: Job, inbox: Inbox, now: string): void {
  for (const pending of job.rules) {
    const steps = ruleOf(inbox, pending)?.steps ?? [];
    if (steps.length === 1 && job.rules.length === 1) return;
    const values = valuesFor(job, pending, inbox, now);
    for (const template of steps.flatMap((step) => step.templates)) template?.render(values);
  }
}

/** Tells one version of a step from the next, options included. */
export function digestOf(rule: Rule, step: Step, { into }: Inbox): string {
  let digest = digests.get(step);
  if (digest === undefined) {
    const written = [(rule.definition as { then?: unknown } | undefined)?.then].flat()[step.entry ?? 0];
    const whole = JSON.stringify([written, step.destination?.base(into), step.program]);
    digests.set(step, (digest = hash('sha256', whole, 'base64url').slice(0, 16)));
  }
  return digest;
}

/** Where it cannot be told that the finished steps are unchanged, a chain goes on, but never into `delete`. */
function goesOn({ done }: Job, rule: Rule, inbox: Inbox): boolean {
  return done.every(({ action, digest }, index) => {
    const step = rule.steps[index];
    if (step?.action !== action) return false;
    return digest ? digest === digestOf(rule, step, inbox) : rule.steps[done.length]?.action !== 'delete';
  });
}

/** An action plans for one file. This adds what the inbox, and the rest of the item, mean for that. */
function onDisk(
  job: Job,
  { operation, follows, detail }: DiskPlan,
  purpose: StepPurpose,
  inbox: Inbox,
): Planned {
  const { to, recipe, consumes } = operation;
  const { leader, companions } = job;
  // A program's work cannot be told from a new delivery, of which the earlier steps have kept no copy.
  if (job.isAltered && consumes && !to)
    throw codedError('EREFUSED', 'it has changed since its actions began, so it is not deleted');
  purpose.follows = follows;
  purpose.details = detail && [detail];
  operation.patience = inbox.patience;
  if (typeof to === 'object') to.numbering = inbox.numbering;
  else if (consumes && operation.sources[0] === leader.file) operation.original = leader.original;
  if (typeof to === 'object' && inbox.together && !job.rules[0]?.adHoc)
    to.ownStem = splitName(basename(leader.origin)).stem;
  if (companions.length === 0 && !job.isMerged) return { works: [{ operation, purpose }] };

  if (recipe?.kind === 'pack') packAll(job, operation, recipe, purpose);
  else if (job.isMerged) {
    const target = typeof to === 'object' ? childOf(to.folder, to.name ?? '') : undefined;
    return { result: { operation, purpose, outcome: { status: 'merge', target, parts: [] } } };
  } else if (typeof to === 'object' && [undefined, 'copy', 'link'].includes(recipe?.kind))
    to.companions = companions.map(({ file, ending }) => ({ file, ending }));
  return { works: [{ operation, purpose }] };
}

function packAll(job: Job, operation: Operation, recipe: { names: string[] }, purpose: StepPurpose): void {
  const [own = ''] = recipe.names;
  const members = job.isMerged ? job.companions : [job.leader, ...job.companions];
  const beside = dirname(own) === '.' ? '' : `${dirname(own)}/`;
  recipe.names = members.map(({ file, ending = '' }) =>
    job.isMerged ? own + ending : beside + basename(file.path),
  );
  operation.sources = members.map(({ file }) => file) as Operation['sources'];
  purpose.jobs = members.map(() => job);
  purpose.details = recipe.names.map((entry) => ({ ...purpose.details?.[0], entry }));
}

function valuesFor(
  { leader: { file } }: Job,
  rule: PendingRule | undefined,
  inbox: Inbox,
  now: string,
): Values {
  const values = currentValues(file.path, file.stat, file.sha256);
  values.now = now;
  values.inbox = inbox.name;
  values.rule = rule?.name;
  return Object.assign(values, rule?.values);
}
