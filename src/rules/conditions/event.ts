import { choice, oneOrMany } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const event: Condition = {
  key: 'event',
  summary: 'What last happened to the file',
  schema: () =>
    oneOrMany(choice('event', ['created', 'changed', 'renamed'])).transform((wanted) => ({
      cost: COST.stat,
      wants: wanted.join(' or '),
      holds: ({ seen }) => wanted.includes(seen.event),
      found: ({ seen }) => `it was ${seen.event}`,
    })),
};
