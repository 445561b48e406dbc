import { DATE_SOURCES } from '../../facts/date.ts';
import { unknownWord } from '../../text/suggest.ts';
import { commaList, fail } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const dateSource: Condition = {
  key: 'date_source',
  summary: `Where the file's date comes from: ${DATE_SOURCES.join(', ')}`,
  schema: () =>
    commaList<string>(
      (written) =>
        DATE_SOURCES.find((source) => source === written.toLowerCase()) ??
        fail(unknownWord('source of a date', written, DATE_SOURCES)),
    ).transform((wanted) => ({
      cost: COST.content,
      wants: wanted.join(' or '),
      holds: (file) => wanted.includes(file.get('date').value?.source ?? ''),
      found: (file) => `the date is ${file.get('date').value?.origin ?? 'not known'}`,
    })),
};
