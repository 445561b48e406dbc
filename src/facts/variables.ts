import { splitName } from '../text/names.ts';
import { localIso } from '../text/time.ts';
import type { Reading } from './content.ts';
import type { Declaration, Fact, FactType } from './fact.ts';
import type { Facts } from './facts.ts';
import { type ContentFact, FACTS } from './read/index.ts';

/** Plain JSON, so that a chain of actions can be saved and resumed. Dates are ISO 8601. */
export type Values = Record<string, unknown>;

/** One field of a group, such as `exif.model`. */
export interface DottedFact {
  key: string;
  type: FactType;
  summary: string;
  /** Only inside `Facts.consult`. */
  of: (file: Facts) => Reading<string | number | boolean>;
}

const DECLARED = Object.entries(FACTS) as [ContentFact, Fact<unknown>][];

export const FACT_GROUPS: Record<string, Record<string, Declaration>> = Object.fromEntries(
  DECLARED.flatMap(([name, { fields }]) => (fields ? [[name, fields]] : [])),
);

export const DOTTED_FACTS: readonly DottedFact[] = DECLARED.flatMap(([name, { fields = {} }]) =>
  Object.entries(fields).map(([field, [type, summary]]) => ({
    key: `${name}.${field}`,
    type,
    summary,
    of: (file: Facts) => {
      const { value, unknown } = file.get(name) as Reading<Record<string, string | number | boolean>>;
      return unknown === undefined ? { value: value?.[field] } : { unknown };
    },
  })),
);

/** These describe the file as it arrived, and stay the same through a chain of actions. */
const OF_ARRIVAL: Record<string, (file: Facts) => unknown> = {
  dir: ({ relative }) => relative.slice(0, Math.max(0, relative.lastIndexOf('/'))),
  category: ({ category }) => category,
  modified: ({ modified }) => localIso(modified),
  created: ({ created }) => localIso(created),
  arrived: ({ seen }) => localIso(seen.arrived),
  event: ({ seen }) => seen.event,
  date: (file) => file.get('date').value?.date,
  date_source: (file) => file.get('date').value?.source,
  ...Object.fromEntries(
    DECLARED.filter(([, { variable, fields }]) => variable ?? fields).map(([name]) => [
      name,
      (file: Facts) => file.get(name).value,
    ]),
  ),
};

export const ARRIVAL_VARIABLES = Object.keys(OF_ARRIVAL);

/** The variables that need no condition to set them, with their dotted fields. */
export const VARIABLES: readonly string[] = [
  ...['name', 'stem', 'ext', 'path', 'size', 'sha256', 'now', 'inbox', 'rule'],
  ...ARRIVAL_VARIABLES.filter((name) => !(name in FACT_GROUPS)),
  ...DOTTED_FACTS.map(({ key }) => key),
];

/** Those that the filter `date` can format. */
export const DATE_VARIABLES: readonly string[] = [
  ...['modified', 'created', 'arrived', 'now', 'date'],
  ...DOTTED_FACTS.filter(({ type }) => type === 'date').map(({ key }) => key),
];

/** Only inside `Facts.consult`. Other names are passed over. */
export function arrivalValues(file: Facts, names: readonly string[]): Values {
  const values: Values = {};
  for (const name of names) if (name in OF_ARRIVAL) values[name] = OF_ARRIVAL[name]?.(file) ?? null;
  // Whoever uses the date must be able to tell a fallback from a fact.
  if ('date' in values) values.date_source = OF_ARRIVAL.date_source?.(file);
  return values;
}

/** These follow the file from one action to the next. */
export function currentValues(
  path: string,
  stat: { kind: string; size: number },
  sha256: string | null,
): Values {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const { stem, ext } = stat.kind === 'folder' ? { stem: name, ext: '' } : splitName(name);
  return { name, stem, ext, path, size: stat.size, sha256 };
}
