import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LAST_TIME, utcIso } from '../../src/text/time.ts';

test('utcIso agrees with toISOString on every time that a Date can hold', () => {
  const within = (most) => fc.double({ min: -most, max: most, noNaN: true });
  const times = fc.oneof(within(LAST_TIME), fc.integer({ min: -4e12, max: 4e12 }), within(1e8));
  fc.assert(
    fc.property(times, (time) => {
      expect(utcIso(time)).toBe(new Date(time).toISOString());
    }),
    { seed: 1, numRuns: 2000 },
  );
});
