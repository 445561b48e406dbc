import { fold } from '../../text/names.ts';
import { oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const columns: Condition = {
  key: 'columns',
  summary: 'Headers that a CSV or TSV has, in any order',
  schema: () =>
    oneOrMany(text).transform((wanted) => ({
      cost: COST.head,
      wants: wanted.map((header) => `"${header}"`).join(' and '),
      holds: (file) => {
        const { value = [], unknown } = file.get('columns');
        const present = new Set(value.map(comparable));
        return unknown === undefined
          ? wanted.every((header) => present.has(comparable(header)))
          : { unknown };
      },
      found: (file) => {
        const { value } = file.get('columns');
        return value ? `the columns are ${value.slice(0, 30).join(', ')}` : 'it is not a table';
      },
    })),
};

function comparable(header: string): string {
  return fold(header).replace(/\s+/g, ' ').trim();
}
