import { hash } from 'node:crypto';
import * as z from 'zod';
import type { Step } from '../actions/action.ts';
import { DATE_VARIABLES, FACT_GROUPS, VARIABLES } from '../facts/variables.ts';
import { unknownWord } from '../text/suggest.ts';
import type { ReadContext } from '../values/context.ts';
import { parseSchedule, type Schedule } from '../values/schedule.ts';
import { checked, fields, flag, text } from '../values/schema.ts';
import type { Test } from './condition.ts';
import { thenSchema } from './then.ts';
import { whenSchema } from './when.ts';

export interface Rule {
  name: string;
  /** What the journal knows it by. A rule keeps its key through edits if it has a name. */
  key: string;
  /** One that is not is checked and listed, but never tried. */
  isEnabled: boolean;
  when?: Test;
  /** Those that do something. */
  steps: Step[];
  continues: boolean;
  schedule?: Schedule;
  /** The variables that its steps use, without their dotted fields. */
  needs: string[];
  /** Where it is written, and how. */
  place: { file: string; line: number; column: number };
  definition: unknown;
}

export type RuleBody = Omit<Rule, 'name' | 'key' | 'place' | 'definition'> & { name?: string };

const SET_BY: Record<string, string> = {
  keyword: '"keyword" or "content"',
  match: '"regex" or "content_regex"',
  original: '"duplicate"',
  like: '"like"',
};

const DATE_CODES = new Map(Object.entries({ year: '%Y', month: '%m', day: '%d' }));

export function ruleSchema(context: ReadContext): z.ZodType<RuleBody> {
  return fields('key of a rule', {
    name: text
      .optional()
      .describe('Shown in the log. Naming a rule lets you edit it without it firing again'),
    enabled: flag.optional().describe('false switches the rule off'),
    when: whenSchema(context)
      .optional()
      .describe('Conditions that must all hold. Without it, every file matches'),
    then: thenSchema(context).describe('Actions, run in order'),
    continue: flag.optional().describe('Try the later rules as well'),
    schedule: text
      .transform(checked(parseSchedule))
      .optional()
      .describe('Fire only at these times, in cron notation'),
  }).transform(({ name, enabled = true, when, then, schedule, continue: continues = false }, issues) => {
    then.forEach((steps, index) => {
      const last = then[index - 1]?.find(({ isLast }) => isLast);
      const messages = [
        ...(last ? [`nothing can follow "${last.action}". Move this action up, or remove it`] : []),
        ...steps.flatMap((step) => variableProblems(step, when?.sets ?? [])),
      ];
      for (const message of messages) issues.addIssue({ code: 'custom', message, path: ['then', index] });
    });
    const steps = then.flatMap((each, entry) => each.map((step) => ({ ...step, entry })));
    const needs = steps.flatMap((step) => [
      ...(step.needs ?? []),
      ...step.templates.flatMap((each) => each?.roots ?? []),
    ]);
    return {
      name,
      isEnabled: enabled,
      when,
      schedule: enabled ? schedule : undefined,
      steps: steps.filter(({ plan }) => plan),
      continues: continues && !steps.some(({ isLast }) => isLast),
      needs: [...new Set(needs)],
    };
  });
}

/** Written out, not spread: objects of one shape let the engine try 200 rules on each file quickly. */
export function toRule(
  body: RuleBody,
  name: string,
  inboxPath: string,
  place: Rule['place'],
  definition: unknown,
): Rule {
  const { isEnabled, when, steps, continues, schedule, needs } = body;
  // Switching a rule off and on again does not make it a new one.
  const identity = body.name ?? { ...(definition as object), enabled: undefined };
  const key = hash('sha256', JSON.stringify([inboxPath, identity]), 'base64url').slice(0, 16);
  return { name, key, isEnabled, when, steps, continues, schedule, needs, place, definition };
}

function variableProblems({ templates }: Step, set: readonly string[]): string[] {
  const known = [...VARIABLES, ...set];
  return templates
    .flatMap((template) => template?.variables ?? [])
    .flatMap((variable) => {
      const [root = '', field] = variable.split('.');
      if (known.includes(variable) || (known.includes(root) && field === 'size')) return [];
      const siblings = known.filter((name) => name.startsWith(`${root}.`));
      if (siblings.length > 0 && (root in FACT_GROUPS || root === 'match' || root === 'like'))
        return unknownWord('variable', variable, siblings);
      const setter = Object.hasOwn(SET_BY, root) ? SET_BY[root] : undefined;
      if (setter) return `{{ ${variable} }} is set by a ${setter} condition, and this rule has none`;
      const code = DATE_CODES.get(field ?? root);
      const date = DATE_VARIABLES.includes(root) ? root : 'date';
      return code
        ? `unknown variable "${variable}". Write {{ ${date} | date: '${code}' }}`
        : unknownWord('variable', variable, known);
    });
}
