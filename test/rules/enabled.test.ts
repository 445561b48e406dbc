import { expect, test } from 'vitest';
import { slipsIn } from '../../src/config/slips.ts';
import { decide } from '../../src/rules/match.ts';
import { fileNamed, problemsOf, withRules } from '../support/rules.ts';

const [inbox] = withRules(`
- { name: off, enabled: false, then: trash }
- { name: nightly, enabled: no, schedule: "0 3 * * *", then: delete }
- { name: on, enabled: true, then: { move: x } }`).inboxes;
const fired = (only?: string) =>
  decide(inbox.rules, fileNamed('a.txt'), { fired: [] }, only && new Set([only])).matches.map(
    ({ rule }) => rule.name,
  );

test('a rule that is switched off is passed over, and hides no later one', () => {
  expect(fired()).toEqual(['on']);
  expect(slipsIn(inbox)).toEqual([]);
});

test('it fires neither by its schedule nor by its name', () => {
  expect(inbox.rules[1].schedule).toBeUndefined();
  expect([fired('nightly'), fired('off')]).toEqual([[], []]);
});

test('it is still checked', () => {
  expect(problemsOf(() => withRules('- { enabled: false, then: trsh }'))).toEqual([
    expect.stringContaining('unknown action "trsh"'),
  ]);
});

test('an unnamed rule stays the same rule when it is switched', () => {
  const keyOf = (more: string) => withRules(`- { ${more}then: { copy: x } }`).inboxes[0].rules[0].key;
  expect([keyOf('enabled: false, '), keyOf('enabled: true, ')]).toEqual([keyOf(''), keyOf('')]);
});
