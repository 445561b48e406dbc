import type { Facts } from '../../facts/facts.ts';
import { FACT_GROUPS, type FactGroup, GROUP_NAMES } from '../../facts/variables.ts';
import { fold } from '../../text/names.ts';
import { textGlobs } from '../../values/glob.ts';
import { type Condition, COST, quoted } from '../condition.ts';

type Field = string | number | boolean | undefined;

/** One condition for each dotted fact, such as `exif.model`. */
export const dottedFacts: Condition[] = GROUP_NAMES.flatMap((group) =>
  FACT_GROUPS[group].map((field) => factCondition(group, field)),
);

function factCondition(group: FactGroup, field: string): Condition {
  const key = `${group}.${field}`;
  const valueOf = (file: Facts): Field =>
    (file.get(group).value as Record<string, Field> | undefined)?.[field];
  return {
    key,
    summary: 'Globs, or true or false for present or absent',
    schema: () =>
      textGlobs.transform(({ sources, matches }) => {
        const asks = (word: string): boolean => sources.some((source) => source.toLowerCase() === word);
        return {
          cost: COST.head,
          wants: quoted(sources),
          holds: (file) => {
            const { unknown } = file.get(group);
            if (unknown !== undefined) return { unknown };
            const value = valueOf(file);
            if (value === undefined || value === false) return asks('false');
            return asks('true') || matches(fold(String(value)));
          },
          found: (file) =>
            valueOf(file) === undefined ? `it has no ${key}` : `${key} is "${String(valueOf(file))}"`,
        };
      }),
  };
}
