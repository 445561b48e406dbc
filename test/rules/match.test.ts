import { expect, test } from 'vitest';
import { decide } from '../../src/rules/match.ts';
import { fileNamed, withRules } from '../support/rules.ts';

const { rules } = withRules(`
- { name: keep, when: { keyword: keep }, then: leave }
- { name: backup, when: { extension: pdf }, then: { copy: b }, continue: true }
- { name: nightly, schedule: "0 3 * * *", then: trash }
- { name: tax, when: { keyword: tax }, then: { move: t } }
- { name: rest, then: { move: r } }`).inboxes[0];
const keyOf = (name: string) => rules.find((rule) => rule.name === name).key;

test.each([
  ['tax.pdf', [], undefined, ['backup', 'tax']],
  ['a.txt', [], undefined, ['rest']],
  ['keep tax.pdf', [], undefined, []],
  ['tax.pdf', ['backup'], undefined, ['tax']],
  ['tax.txt', ['tax'], undefined, []],
  ['tax.pdf', [], 'nightly', ['nightly']],
  ['keep.pdf', [], 'nightly', []],
])('%s, with %j fired and %s asked for, fires %j', (name, fired, only, expected) => {
  const { matches } = decide(rules, fileNamed(name), { fired: fired.map(keyOf) }, only && new Set([only]));
  expect(matches.map(({ rule }) => rule.name)).toEqual(expected);
});

test("a rule's own result does not fall through to the rules below", () => {
  expect(
    decide(rules, fileNamed('renamed.txt'), { fired: [keyOf('tax')], placedBy: keyOf('tax') }).matches,
  ).toEqual([]);
});
