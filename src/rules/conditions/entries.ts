import { basename } from 'node:path';
import { fold } from '../../text/names.ts';
import { pathGlobs } from '../../values/glob.ts';
import { type Condition, COST, quoted } from '../condition.ts';

const SHOWN = 10;

export const entries: Condition = {
  key: 'entries',
  summary: 'Globs on the names in an archive; with a slash, on their paths',
  schema: () =>
    pathGlobs
      .refine(
        ({ sources }) => !sources.some((glob) => /^\.?\/|\/$/.test(glob)),
        'write the path from the top of the archive down, with no slash at either end, such as "photos/**"',
      )
      .transform(({ sources, matches }) => {
        const isWanted = (path: string): boolean => matches(fold(basename(path))) || matches(fold(path));
        return {
          cost: COST.content,
          wants: quoted(sources),
          holds: (file) => {
            const { value = [], unknown } = file.get('entries');
            return unknown === undefined ? value.some(isWanted) : { unknown };
          },
          found: (file) => {
            const { value } = file.get('entries');
            if (!value) return 'it is not an archive';
            const shown =
              value.find(isWanted) ??
              value.slice(0, SHOWN).join(', ') + (value.length > SHOWN ? ' and more' : '');
            return `it holds ${shown || 'nothing'}`;
          },
        };
      }),
};
