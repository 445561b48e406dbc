import { flag } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const duplicate: Condition = {
  key: 'duplicate',
  summary: 'Whether the same bytes are already filed',
  schema: () =>
    flag.transform((wanted) => ({
      cost: COST.hash,
      wants: String(wanted),
      holds: (file) => (file.get('original').value !== undefined) === wanted,
      found: (file) => {
        const original = file.get('original').value;
        return original === undefined ? 'no filed file has these bytes' : `the same bytes are at ${original}`;
      },
      sets: ['original'],
      capture: (file) => ({ original: file.get('original').value }),
    })),
};
