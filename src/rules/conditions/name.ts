import { nameGlobs } from '../../values/glob.ts';
import { type Condition, COST, quoted } from '../condition.ts';

export const name: Condition = {
  key: 'name',
  summary: "Globs on the file's name",
  schema: () =>
    nameGlobs.transform(({ sources, matches }) => ({
      cost: COST.name,
      wants: quoted(sources),
      holds: (file) => matches(file.foldedName),
      found: (file) => `the name is "${file.name}"`,
    })),
};
