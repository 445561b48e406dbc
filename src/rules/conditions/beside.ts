import { dirname } from 'node:path';
import type { Facts } from '../../facts/facts.ts';
import { ARRIVAL_VARIABLES, arrivalValues, currentValues, VARIABLES } from '../../facts/variables.ts';
import { NameTemplate, withoutTags } from '../../templates/paths.ts';
import { messageOf } from '../../text/errors.ts';
import { childOf, splitName } from '../../text/names.ts';
import { unknownWord } from '../../text/suggest.ts';
import { checked, fail, oneOrMany, text } from '../../values/schema.ts';
import { type Condition, COST, quoted, type Truth } from '../condition.ts';

// The other file may come or go later. The longer this one has lain, the less often it is looked for.
const SOONEST_LOOK_MS = 1000;
const LATEST_LOOK_MS = 5 * 60_000;

export const beside: Condition = {
  key: 'beside',
  summary: 'Another file is in the same folder, with a name such as "{{ stem }}.xml"',
  schema: () =>
    oneOrMany(text.transform(checked(parseName))).transform((names) => ({
      cost: names.some(({ template }) => template.roots.some((root) => ARRIVAL_VARIABLES.includes(root)))
        ? COST.content
        : COST.head,
      wants: quoted(names.map(({ template }) => template.source)),
      holds: (file) => {
        const { now, arrived } = file.seen;
        const pause = Math.min(Math.max((now - arrived) / 4, SOONEST_LOOK_MS), LATEST_LOOK_MS);
        file.changesAt = Math.min(file.changesAt, now + pause);
        const truths = names.map((name) => isThere(name, file));
        return truths.includes(true) || (truths.find((truth) => truth !== false) ?? false);
      },
      found: (file) =>
        names
          .map(
            (name) =>
              `${JSON.stringify(nameFor(name, file))} is ${isThere(name, file) === true ? '' : 'not '}there`,
          )
          .join(', '),
    })),
};

function parseName(source: string): NameTemplate {
  if (/[/*]/.test(withoutTags(source)))
    fail('this takes the name of one file in the same folder, without a slash or a wildcard');
  const name = new NameTemplate(source);
  const known = VARIABLES.filter((each) =>
    ['name', 'stem', 'ext', ...ARRIVAL_VARIABLES].includes(each.split('.')[0] ?? ''),
  );
  const other = name.template.variables.find((variable) => !known.includes(variable));
  return other
    ? fail(
        VARIABLES.includes(other)
          ? `"beside" cannot use {{ ${other} }}`
          : unknownWord('variable', other, known),
      )
    : name;
}

function nameFor(name: NameTemplate, file: Facts): string | { unknown: string } {
  const values = {
    ...currentValues(file.seen.path, file.seen.stat, null),
    ...arrivalValues(file, name.template.roots),
  };
  try {
    return name.render(values);
  } catch (error) {
    return { unknown: messageOf(error) };
  }
}

function isThere(template: NameTemplate, file: Facts): Truth {
  const name = nameFor(template, file);
  if (typeof name !== 'string') return name;
  const { stat } = file.sources;
  if (!stat) return { unknown: 'other files cannot be looked for here' };
  // Cameras write JPG and people jpg. A file is not beside itself.
  const { stem, ext } = splitName(name);
  const spellings = new Set(
    ext ? [name, `${stem}.${ext.toLowerCase()}`, `${stem}.${ext.toUpperCase()}`] : [name],
  );
  if (spellings.has(file.name)) return false;
  return [...spellings].some((spelling) => {
    const path = childOf(dirname(file.seen.path), spelling);
    return file.ask(`stat ${path}`, () => stat(path)) !== undefined;
  });
}
