import type { Facts } from '../facts/facts.ts';
import { arrivalValues, type Values } from '../facts/variables.ts';
import type { Memory } from '../journal/seen.ts';
import type { Truth } from './condition.ts';
import type { Rule } from './rule.ts';

export interface Match {
  rule: Rule;
  /** The values that its steps need, as the file arrived. */
  values: Values;
}

export interface Decision {
  matches: Match[];
  unknown: { rule: Rule; reason: string }[];
  /** Whether it was made for named rules only. */
  isAsked: boolean;
}

/** What became of one rule. A rule after the one that ended the search gets no verdict. */
export type Verdict = Truth | 'fired before' | 'not its time' | 'not asked for' | 'switched off';

/**
 * Which rules fire for a file now. Call it inside `Facts.consult`.
 * With `only`, as for a schedule, just those rules may act; an earlier `leave` still protects a file.
 */
export function decide(
  rules: readonly Rule[],
  file: Facts,
  { fired, placedBy }: Pick<Memory, 'fired' | 'placedBy'>,
  only?: ReadonlySet<string>,
  onVerdict?: (rule: Rule, verdict: Verdict) => void,
): Decision {
  const decision: Decision = { matches: [], unknown: [], isAsked: only !== undefined };
  // It is no duplicate of the copy that one of these rules has made of it.
  file.hasOwnCopies = fired.length > 0 && rules.some(({ key }) => fired.includes(key));
  for (const rule of rules) {
    if (!rule.isEnabled) {
      onVerdict?.(rule, 'switched off');
      continue;
    }
    const acts = rule.steps.length > 0;
    if (only ? acts && !only.has(rule.name) : rule.schedule) {
      onVerdict?.(rule, only ? 'not asked for' : 'not its time');
      continue;
    }
    // A rule's own result need not match it any more, and must not fall through to the rules below.
    const truth = rule.key === placedBy || (rule.when?.holds(file) ?? true);
    const isSpent = truth === true && fired.includes(rule.key);
    onVerdict?.(rule, isSpent ? 'fired before' : truth);
    if (truth === false) continue;
    if (truth !== true) {
      if (!fired.includes(rule.key)) decision.unknown.push({ rule, reason: truth.unknown });
      continue;
    }
    if (acts && !isSpent) {
      decision.matches.push({
        rule,
        values: Object.assign(arrivalValues(file, rule.needs), rule.when?.capture?.(file)),
      });
    }
    if (!rule.continues) break;
  }
  return decision;
}
