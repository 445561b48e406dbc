import type { FactType } from '../../facts/fact.ts';
import { DOTTED_FACTS, type DottedFact } from '../../facts/variables.ts';
import { fold } from '../../text/names.ts';
import { parseDuration } from '../../text/units.ts';
import { textGlobs } from '../../values/glob.ts';
import { checked, fail } from '../../values/schema.ts';
import { type Condition, COST, quoted } from '../condition.ts';
import { parseRange, type Range } from './range.ts';

const NUMBER = /^\s*[+-]?\d+(\.\d+)?\s*$/;
// What is written with a wildcard is a glob, such as {1..12}.
const COMPARISON = /^\s*[<>=]|^[^{*?[]*\.\./;

/** One condition for each dotted fact, such as `exif.model`. */
export const dottedFacts: Condition[] = DOTTED_FACTS.map(factCondition);

function factCondition({ key, type, summary, of }: DottedFact): Condition {
  const isNumeric = type === 'number' || type === 'seconds';
  const takes =
    type === 'flag'
      ? 'True or false'
      : `${isNumeric ? 'Comparisons such as "> 10", globs' : 'Globs'}, or true or false for present or absent`;
  return {
    key,
    summary: `${summary}. ${takes}`,
    schema: () =>
      textGlobs.transform(
        checked(({ sources, matches }) => {
          const asks = (word: string): boolean => sources.some((source) => source.toLowerCase() === word);
          const ranges = isNumeric ? sources.flatMap((source) => rangesIn(source, type)) : [];
          return {
            cost: COST.head,
            wants: quoted(sources),
            holds: (file) => {
              const { value, unknown } = of(file);
              if (unknown !== undefined) return { unknown };
              if (value === undefined || value === false) return asks('false');
              const isWithin = ({ least, most }: Range): boolean =>
                Number(value) >= least && Number(value) <= most;
              return asks('true') || ranges.some(isWithin) || matches(fold(String(value)));
            },
            found: (file) => {
              const { value } = of(file);
              return value === undefined ? `it has no ${key}` : `${key} is "${String(value)}"`;
            },
          };
        }),
      ),
  };
}

function rangesIn(written: string, type: FactType): Range[] {
  const amount = (part: string): number | undefined => {
    if (NUMBER.test(part)) return Number(part);
    const milliseconds = type === 'seconds' ? parseDuration(part.trim()) : undefined;
    return milliseconds === undefined ? undefined : milliseconds / 1000;
  };
  if (!COMPARISON.test(written) && amount(written) === undefined) return [];
  const examples = type === 'seconds' ? '"> 90", "< 10m" or "1m .. 5m"' : '"> 10" or "1 .. 5"';
  const needed = (part: string): number =>
    amount(part) ?? fail(`"${written}" is not a comparison. Write one such as ${examples}`);
  return [parseRange(written, 'number', needed, 1e-9)];
}
