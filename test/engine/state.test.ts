import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInHand, jobOf, transition } from '../../src/engine/state.ts';

const until = fc.constantFrom(0, 1000, Infinity);
const trouble = fc.record(
  { error: fc.constant('no'), due: fc.constantFrom(5, null), blockedBy: fc.constant('/out') },
  { requiredKeys: ['error', 'due'] },
);
const job = fc.record({ started: fc.boolean(), trouble }, { requiredKeys: ['started'] });
const of = (type: string, fields = {}) => fc.record({ type: fc.constant(type), ...fields });
const event = fc.oneof(
  of('changed', { until, isOnlyTouched: fc.boolean() }),
  of('started', { job }),
  ...['woken', 'unsettled', 'left'].map((type) => of(type, { until })),
  of('held', { until, why: fc.constant('why') }),
  ...['vanished', 'due', 'retried', 'taken', 'taken', 'undecided', 'failed', 'finished'].map((type) =>
    of(type),
  ),
);

test('whatever happens to an item, it has one owner, loses no started job, and can always get to the rules', () => {
  const property = fc.property(fc.array(event, { maxLength: 40, size: 'max' }), (events) => {
    let state = { name: 'settling', until: 0 };
    for (const next of events) {
      const before = state;
      state = transition(before, next);
      if (before.name === 'gone') expect(state).toBe(before);
      // Nothing from outside takes it out of the engine's hand, and nothing but `taken` puts it there.
      if (isInHand(before) && ['changed', 'vanished', 'due', 'woken', 'retried', 'taken'].includes(next.type))
        expect(state).toBe(before);
      if (isInHand(state) && !isInHand(before)) expect(next.type).toBe('taken');
      if (state.name === 'acting' && before.name !== 'acting') expect(before.name).toBe('deciding');
      // Only new bytes end a job that has started and is parked.
      if (!isInHand(before) && jobOf(before)?.started && !(next.type === 'changed' && !next.isOnlyTouched))
        expect(jobOf(state)).toBe(jobOf(before));
      if (!isInHand(state) && state.name !== 'gone')
        expect(transition(transition(state, { type: 'retried' }), { type: 'due' }).name).toBe('ready');
    }
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});
