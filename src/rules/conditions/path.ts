import { fold } from '../../text/names.ts';
import { pathGlobs } from '../../values/glob.ts';
import { type Condition, COST, quoted } from '../condition.ts';

export const path: Condition = {
  key: 'path',
  summary: 'Globs on the path below the inbox',
  schema: () =>
    pathGlobs
      .refine(
        ({ sources }) => !sources.some((glob) => /^~?\//.test(glob)),
        'write the path from the inbox down, such as "scans/**"',
      )
      .transform(({ sources, matches }) => ({
        cost: COST.name,
        wants: quoted(sources),
        holds: (file) => matches(fold(file.relative)),
        found: (file) => `the path is "${file.relative}"`,
      })),
};
