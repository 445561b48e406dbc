import type { Facts } from '../facts/facts.ts';
import type { Memory } from '../journal/seen.ts';
import type { Test, Truth } from './condition.ts';
import { decide, type Verdict } from './match.ts';
import type { Rule } from './rule.ts';

export type TestResult = 'true' | 'false' | 'unknown';

export interface TestTrace {
  condition: string;
  wants: string;
  result: TestResult;
  reason: string;
  notes?: string[];
  parts?: TestTrace[];
}

export interface RuleTrace {
  rule: string;
  /** File and line. */
  place: string;
  result: 'matches' | 'no match' | 'unknown' | 'not reached' | Exclude<Verdict, Truth>;
  conditions: TestTrace[];
}

/** Every rule and condition, with its result and reason. Call it inside `Facts.consult`. */
export function trace(
  rules: readonly Rule[],
  file: Facts,
  memory: Memory,
  only?: ReadonlySet<string>,
): RuleTrace[] {
  const verdicts = new Map<Rule, Verdict>();
  decide(rules, file, memory, only, (rule, verdict) => verdicts.set(rule, verdict));
  file.isDecided = true;
  return rules.map((rule) => {
    const { when, name, place } = rule;
    const traced = when && traceTest(when, file);
    return {
      rule: name,
      place: `${place.file}:${place.line}`,
      result: ruleResult(verdicts.get(rule)),
      conditions: traced?.condition === 'all' ? (traced.parts ?? []) : traced ? [traced] : [],
    };
  });
}

function traceTest(test: Test, file: Facts): TestTrace {
  const truth = test.holds(file);
  return {
    condition: test.key,
    wants: test.wants,
    result: typeof truth === 'boolean' ? `${truth}` : 'unknown',
    reason: typeof truth === 'boolean' ? (test.found?.(file) ?? '') : truth.unknown,
    notes: test.notes?.(file),
    parts: test.parts?.map((part) => traceTest(part, file)),
  };
}

function ruleResult(verdict: Verdict | undefined): RuleTrace['result'] {
  if (verdict === undefined) return 'not reached';
  if (typeof verdict === 'boolean') return verdict ? 'matches' : 'no match';
  return typeof verdict === 'string' ? verdict : 'unknown';
}
