import type { Liquid, Template as Parsed } from 'liquidjs';
import { DATE_VARIABLES, type Values } from '../facts/variables.ts';
import { codedError, messageOf } from '../text/errors.ts';
import { portableName } from '../text/names.ts';
import { fail } from '../values/schema.ts';
import { createEngine, isMissing, MissingValue } from './engine.ts';
import { Moment, prepareOwnFilters } from './filters.ts';
import { currentLocale } from './locale.ts';
import { looksForSlashes, OWN_SLASH, withSlashesAs } from './slashes.ts';

const DATES = new Set(DATE_VARIABLES);
// These are already names on a disk, and are kept as they are.
const NAMES = new Set(['name', 'stem', 'ext', 'dir', 'like.folder']);
const REMEMBERED_RESULTS = 256;

const engines: Partial<Record<string, Liquid>> = {};

export class Template {
  /** As written, with one level of dots: `name`, `exif.date`. */
  readonly variables: string[];
  readonly roots: string[];
  private readonly engine: Liquid;
  private readonly parsed: Parsed[];
  private readonly slash: string;
  private readonly results = new Map<string, string>();

  /** For a path, text that came from a file is made safe before the template sees it. */
  constructor(
    readonly source: string,
    private readonly use: 'path' | 'text',
  ) {
    const locale = currentLocale();
    this.engine = engines[`${use} ${locale}`] ??= createEngine(use === 'path', locale);
    this.slash = looksForSlashes(source) ? OWN_SLASH : '_';
    try {
      this.parsed = this.engine.parse(prepareOwnFilters(source));
    } catch (error) {
      fail(`this template cannot be read: ${withoutPosition(error)}`);
    }
    const used = this.engine.globalVariableSegmentsSync(this.parsed, { partials: false });
    this.variables = [...new Set(used.map((segments) => segments.slice(0, 2).join('.')))];
    this.roots = [...new Set(used.map(([root]) => String(root)))];
  }

  render(values: Values): string {
    // Most destinations depend on a category or an extension alone, and come round again and again.
    const key = this.roots.includes('text')
      ? undefined
      : JSON.stringify(this.roots.map((root) => values[root]));
    const known = key === undefined ? undefined : this.results.get(key);
    if (known !== undefined) return known;
    const result = this.renderAnew(values);
    if (this.results.size >= REMEMBERED_RESULTS) this.results.clear();
    if (key !== undefined) this.results.set(key, result);
    return result;
  }

  private renderAnew(values: Values): string {
    const scope = Object.fromEntries(this.roots.map((root) => [root, this.present(root, values[root])]));
    try {
      return withSlashesAs('_', String(this.engine.renderSync(this.parsed, scope)));
    } catch (error) {
      if (!((error as { originalError?: unknown }).originalError instanceof MissingValue)) {
        throw codedError('EREFUSED', `the template "${this.source}" failed: ${withoutPosition(error)}`);
      }
      const lacking = this.variables.filter((variable) => isMissing(valueAt(scope, variable)));
      const cause =
        lacking.length > 0 ? `this file has no ${lacking.join(' or ')}` : 'a filter gave no value';
      throw codedError(
        'EREFUSED',
        `${cause}, which "${this.source}" needs. Add a fallback, such as | default: 'Unknown'`,
      );
    }
  }

  private present(variable: string, value: unknown): unknown {
    if (isMissing(value)) return undefined;
    if (typeof value === 'object') {
      const fields = Object.entries(value).map(([key, inner]) => [
        key,
        this.present(`${variable}.${key}`, inner),
      ]);
      return Object.fromEntries(fields);
    }
    if (typeof value !== 'string' || NAMES.has(variable)) return value;
    if (DATES.has(variable)) return new Moment(value);
    if (this.use === 'text' || value === '') return value;
    // A leading dot would hide the file.
    return portableName(value.replace(/\s+/g, ' ').trim().replaceAll('/', this.slash)).replace(/^\./, '_');
  }
}

function valueAt(scope: Values, variable: string): unknown {
  const [root = '', field] = variable.split('.');
  const value = scope[root];
  return field === undefined || isMissing(value) ? value : (value as Values)[field];
}

function withoutPosition(error: unknown): string {
  return messageOf(error).replace(/, line:\d+, col:\d+$/, '');
}
