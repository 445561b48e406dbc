import type { Facts } from '../../facts/facts.ts';
import { parseInstant } from '../../text/time.ts';
import { type Condition, COST } from '../condition.ts';
import { ageCondition } from './age.ts';

const age = ageCondition('date', 'The date that the file itself gives', timeOf);

export const date: Condition = {
  ...age,
  schema: (context, nested) =>
    age.schema(context, nested).transform((test) => ({
      ...test,
      cost: COST.content,
      holds: (file) =>
        file.get('date').value?.source === 'modified'
          ? { unknown: 'it gives no date of its own' }
          : test.holds(file),
    })),
};

/** Without its offset, so that a photo is before or after a day by the same clock that it is filed by. */
function timeOf(file: Facts): number {
  return parseInstant(file.get('date').value?.date.slice(0, 19) ?? '') ?? NaN;
}
