import type { Categories } from '../facts/categories.ts';
import type { Inbox } from './config.ts';
import { problem, type Problem } from './problems.ts';
import { conditionSlips, scheduleSlip } from './slips/conditions.ts';
import { contradictionIn } from './slips/contradictions.ts';
import { stepSlips } from './slips/steps.ts';

/** What is valid in an inbox's rules, but is hardly what was meant. */
export function slipsIn({ rules: all, folders }: Inbox, categories?: Categories): Problem[] {
  const rules = all.filter(({ isEnabled }) => isEnabled);
  const catchAll = rules.find((rule) => !rule.when && !rule.continues && !rule.schedule);
  const lastTried = catchAll ? rules.indexOf(catchAll) : Infinity;
  return rules.flatMap((rule, index) => {
    const { when } = rule.definition as { when?: unknown };
    const slips = [
      ...conditionSlips(when, rule, folders === 'whole'),
      contradictionIn(when, categories),
      rule.schedule && scheduleSlip(rule.schedule.source),
      ...stepSlips(rule.steps, folders === 'whole'),
      index > lastTried &&
        !rule.schedule &&
        `this rule is never tried, because "${catchAll?.name ?? ''}" takes every file. Move it up, or give that rule "continue: true"`,
    ];
    return [...new Set(slips)].flatMap((slip) => (slip ? problem(rule.place, slip, 'warning') : []));
  });
}
