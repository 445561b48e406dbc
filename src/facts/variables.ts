import { splitName } from '../text/names.ts';
import { localIso } from '../text/time.ts';
import type { Facts } from './facts.ts';

/** Plain JSON, so that a chain of actions can be saved and resumed. Dates are ISO 8601. */
export type Values = Record<string, unknown>;

export const FACT_GROUPS = {
  exif: ['date', 'make', 'model', 'latitude', 'longitude'],
  audio: ['title', 'artist', 'album', 'year', 'track', 'genre'],
  pdf: ['title', 'author', 'pages', 'encrypted'],
  email: ['from', 'subject', 'date'],
  exe: ['product', 'company', 'version'],
  source: ['url'],
} as const;

export type FactGroup = keyof typeof FACT_GROUPS;

export const GROUP_NAMES = Object.keys(FACT_GROUPS) as FactGroup[];

/** These describe the file as it arrived, and stay the same through a chain of actions. */
const OF_ARRIVAL: Record<string, (file: Facts) => unknown> = {
  dir: ({ relative }) => relative.slice(0, Math.max(0, relative.lastIndexOf('/'))),
  category: ({ category }) => category,
  mime: (file) => file.get('mime').value,
  modified: ({ modified }) => localIso(modified),
  created: ({ created }) => localIso(created),
  arrived: ({ seen }) => localIso(seen.arrived),
  event: ({ seen }) => seen.event,
  date: (file) => file.get('date').value?.date,
  ...Object.fromEntries(GROUP_NAMES.map((group) => [group, (file: Facts) => file.get(group).value])),
  text: (file) => file.get('text').value,
};

export const ARRIVAL_VARIABLES = Object.keys(OF_ARRIVAL);

/** The variables that need no condition to set them, with their dotted fields. */
export const VARIABLES: readonly string[] = [
  ...['name', 'stem', 'ext', 'path', 'size', 'sha256', 'now', 'inbox', 'rule'],
  ...ARRIVAL_VARIABLES.filter((name) => !(name in FACT_GROUPS)),
  ...GROUP_NAMES.flatMap((group) => FACT_GROUPS[group].map((field) => `${group}.${field}`)),
];

/** Only inside `Facts.consult`. Other names are passed over. */
export function arrivalValues(file: Facts, names: readonly string[]): Values {
  const values: Values = {};
  for (const name of names) if (name in OF_ARRIVAL) values[name] = OF_ARRIVAL[name]?.(file) ?? null;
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
