import { join } from 'node:path';
import type { Step } from '../actions/action.ts';
import type { Counts } from '../journal/tallies.ts';
import type { Engine } from '../engine/engine.ts';
import type { Test } from '../rules/condition.ts';

export interface InboxRules {
  name: string;
  path: string;
  rules: RuleSummary[];
}

export interface RuleSummary extends Counts {
  name: string;
  /** File and line. */
  place: string;
  enabled: boolean;
  schedule: string | null;
  continues: boolean;
  conditions: ConditionSummary[];
  steps: StepSummary[];
  /** The last day on which it was at work. */
  last: string | null;
}

export interface ConditionSummary {
  condition: string;
  wants: string;
  parts?: ConditionSummary[];
}

export interface StepSummary {
  action: string;
  to?: string;
  as?: string;
  program?: string;
}

/** Built from the checked rules and never from their text, where URLs, headers and arguments may hold secrets. */
export function rulesOf({ config, journal }: Engine): InboxRules[] {
  const tallies = journal.tallies.byRule();
  return config.inboxes.map((inbox) => ({
    name: inbox.name,
    path: inbox.path,
    rules: inbox.rules.map(({ name, place, isEnabled, schedule, continues, when, steps }) => {
      const tally = tallies.find((each) => each.inbox === inbox.name && each.rule === name);
      const { files = 0, bytes = 0, failures = 0, undone = 0, day = null } = tally ?? {};
      const tests = when?.key === 'all' ? (when.parts ?? []) : when ? [when] : [];
      return {
        name,
        place: `${place.file}:${place.line}`,
        enabled: isEnabled,
        schedule: schedule?.source ?? null,
        continues,
        conditions: tests.map(summariseTest),
        steps: steps.map((step) => summariseStep(step, inbox.into)),
        files,
        bytes,
        failures,
        undone,
        last: day,
      };
    }),
  }));
}

function summariseTest({ key, wants, parts }: Test): ConditionSummary {
  return { condition: key, wants, parts: parts?.map(summariseTest) };
}

function summariseStep({ action, destination, templates, program }: Step, into: string): StepSummary {
  const below = destination?.below;
  const isPlacing = destination !== undefined || action === 'rename';
  return {
    action,
    to: destination && join(destination.base(into), below?.source ?? ''),
    as: isPlacing ? templates.find((template) => template && template !== below)?.source : undefined,
    program: action === 'run' ? program : undefined,
  };
}
