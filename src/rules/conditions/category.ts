import { fold } from '../../text/names.ts';
import { unknownWord } from '../../text/suggest.ts';
import { commaList, fail } from '../../values/schema.ts';
import { type Condition, COST } from '../condition.ts';

export const category: Condition = {
  key: 'category',
  summary: 'Groups of extensions, such as Documents or Images',
  schema: (context) =>
    commaList(
      (written) =>
        context.categories.find((known) => fold(known) === fold(written)) ??
        fail(unknownWord('category', written, context.categories)),
    ).transform((wanted) => ({
      cost: COST.stat,
      wants: wanted.join(' or '),
      holds: (file) => wanted.includes(file.category),
      found: (file) => `the category is ${file.category}`,
    })),
};
