import { textGlobs } from '../../values/glob.ts';
import { type Condition, COST, quoted } from '../condition.ts';

export const mime: Condition = {
  key: 'mime',
  summary: 'Globs on the media type, such as image/*',
  schema: () =>
    textGlobs.transform(({ sources, matches }) => ({
      cost: COST.head,
      wants: quoted(sources),
      holds: (file) => {
        const { value = '', unknown } = file.get('mime');
        return unknown === undefined ? matches(value.toLowerCase()) : { unknown };
      },
      found: (file) => `the type is ${file.get('mime').value ?? 'not known'}`,
    })),
};
