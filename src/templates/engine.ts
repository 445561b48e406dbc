import { type Context, defaultOperators, Liquid } from 'liquidjs';
import { portableName } from '../text/names.ts';
import { Moment, OWN_FILTERS, ownFilter } from './filters.ts';
import { searchWithSlashes, withSlashesAs } from './slashes.ts';

export class MissingValue extends Error {}

type Filter = (this: unknown, value: unknown, ...args: unknown[]) => unknown;

// The first four read files; the others would print past the check for a missing value.
const REMOVED_TAGS = ['include', 'render', 'layout', 'block', 'echo', 'cycle', 'tablerow', 'liquid'];
const DECODERS = ['url_decode', 'base64_decode'];
const ENCODERS = /encode|escape|sha256|slugify/;

export function createEngine(forPaths: boolean, locale: string): Liquid {
  const liquid = new Liquid({
    templates: {},
    strictFilters: true,
    preserveTimezones: true,
    dateFormat: '%Y-%m-%d',
    locale,
    operators: {
      ...defaultOperators,
      '==': comparison('=='),
      '!=': (left: unknown, right: unknown, context: Context) => !comparison('==')(left, right, context),
      contains: comparison('contains'),
    },
    parseLimit: 10_000,
    renderLimit: 1000,
    memoryLimit: 20_000_000,
    outputEscape: print,
  });
  for (const tag of REMOVED_TAGS) Reflect.deleteProperty(liquid.tags, tag);
  liquid.unregisterFilter('raw');
  for (const name of OWN_FILTERS)
    liquid.registerFilter(name, (value: unknown, ...args: unknown[]) =>
      ownFilter(name, args.map(String))(print(value)),
    );
  for (const [name, filter] of Object.entries(liquid.filters as Record<string, Filter>)) {
    if (name === 'default') continue;
    liquid.registerFilter(name, function (this: unknown, given: unknown, ...args: unknown[]) {
      const value = name.startsWith('date') ? asClockTime(given) : given;
      // Liquid would turn a missing value into empty text. Here it stays missing, until a `default`.
      if ([value, ...args].some(isMissing)) return undefined;
      const result =
        searchWithSlashes(name, value, args) ??
        filter.call(this, ENCODERS.test(name) ? withSlashesAs('_', value) : value, ...args);
      return forPaths && DECODERS.includes(name) ? portableName(String(result)) : result;
    });
  }
  return liquid;
}

export function isMissing(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

/** A value's own slash equals both "/" and "_". */
function comparison(operator: string): (left: unknown, right: unknown, context: Context) => boolean {
  const compare = defaultOperators[operator] as ReturnType<typeof comparison>;
  return (left, right, context) =>
    (['/', '_'] as const).some((slash) =>
      compare(withSlashesAs(slash, left), withSlashesAs(slash, right), context),
    );
}

function print(value: unknown): string {
  if (isMissing(value)) throw new MissingValue();
  return Array.isArray(value) ? value.join('') : (value as { toString: () => string }).toString();
}

/** Gives Liquid a time with a zone, which it then leaves as it is. What is no date is missing, never 1970. */
function asClockTime(value: unknown): string | undefined {
  if (!(value instanceof Moment || typeof value === 'string' || typeof value === 'number')) return undefined;
  const text = value instanceof Moment ? value.iso : String(value);
  if (/^(now|today|\d{9,10})$/.test(text)) return text;
  const found =
    /^(\d{4})(?:[-_.]?(\d\d)(?:[-_.]?(\d\d)(?:[T ](\d\d:\d\d[\d:.]*)(Z|[+-]\d\d:\d\d)?)?)?)?$/.exec(text);
  if (!found) return undefined;
  const [, year = '', month = '01', day = '01', clock = '00:00', zone = 'Z'] = found;
  const iso = `${year}-${month}-${day}T${clock}${zone}`;
  return Number.isNaN(Date.parse(iso)) ? undefined : iso;
}
