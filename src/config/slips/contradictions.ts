import { isDeepStrictEqual } from 'node:util';
import type { Categories } from '../../facts/categories.ts';
import { extensions } from '../../rules/conditions/extension.ts';
import { sizeRange } from '../../rules/conditions/size.ts';
import { fold } from '../../text/names.ts';
import { parseInstant } from '../../text/time.ts';
import { parseDuration } from '../../text/units.ts';
import { conditionsIn, listOf, type Written } from './written.ts';

// Conditions of which a file has just one value.
const SINGLE = ['category', 'event', 'date_source', 'duplicate'];
const AGES = ['modified', 'created', 'accessed', 'arrived', 'date'];

/** Conditions that must all hold, and cannot. It speaks only where that is certain. */
export function contradictionIn(when: unknown, categories?: Categories): string | undefined {
  const all = conditionsIn(when, ['all']);
  for (const key of AGES) {
    const bounds = all.flatMap(([other, value]) => (other === key ? Object.entries(value as object) : []));
    const slip =
      emptySpan(bounds, 'older', 'newer', parseDuration) ??
      emptySpan(bounds, 'after', 'before', parseInstant);
    if (slip) return `in "${key}", ${slip} can never hold together. Swap the two values`;
  }
  for (const [index, one] of all.entries()) {
    const other = all
      .slice(index + 1)
      .find((each) => excludes(one, each, categories) || excludes(each, one, categories));
    if (other)
      return `"${shown(one)}" and "${shown(other)}" can never hold together. If either is enough, list them under "any"`;
  }
  return undefined;
}

function emptySpan(
  bounds: Written[],
  low: string,
  high: string,
  read: (text: string) => number | undefined,
): string | undefined {
  const of = (wanted: string): string[] =>
    bounds.flatMap(([key, value]) => (key === wanted ? String(value) : []));
  for (const least of of(low)) {
    const most = of(high).find((each) => (read(each) ?? NaN) <= (read(least) ?? NaN));
    if (most) return `"${low}: ${least}" and "${high}: ${most}"`;
  }
  return undefined;
}

function excludes(one: Written, other: Written, categories?: Categories): boolean {
  const [[key, value], [otherKey, otherValue]] = [one, other];
  const never = <T>(first: T[], second: T[], fit: (a: T, b: T) => boolean): boolean =>
    !first.some((a) => second.some((b) => fit(a, b)));
  if (otherKey === 'not') return listOf(otherValue).some((map) => isDeepStrictEqual(map, { [key]: value }));
  if (key === 'size' && otherKey === 'size') {
    const [first = [], second = []] = [value, otherValue].map((each) =>
      listOf(each).map(String).map(sizeRange),
    );
    return never(first, second, (a, b) => a.least <= b.most && b.least <= a.most);
  }
  if (key === otherKey && SINGLE.includes(key)) {
    const [first, second] = [wordsOf(value), wordsOf(otherValue)];
    const isPlain = key !== 'duplicate' || [...first, ...second].every((word) => /^(true|false)$/.test(word));
    return isPlain && never(first, second, (a, b) => a === b);
  }
  const endings = endingsOf(one);
  if (endings && otherKey === 'category' && categories) {
    // A longer ending, such as tar.gz, may have a category of its own.
    const fits = (ending: string, name: string): boolean =>
      /\.(gz|bz2|xz|zst)$/.test(ending) || fold(categories.of(`a${ending}`)) === name;
    return never(endings, wordsOf(otherValue), fits);
  }
  const otherEndings = endingsOf(other);
  return (
    !!endings && !!otherEndings && never(endings, otherEndings, (a, b) => a.endsWith(b) || b.endsWith(a))
  );
}

/** The endings, with their dots, of which a name must have one. Nothing if the condition leaves that open. */
function endingsOf([key, value]: Written): string[] | undefined {
  if (key === 'extension') return extensions.parse(value).map((bare) => `.${bare}`);
  if (key !== 'name' && key !== 'path') return undefined;
  const endings = listOf(value).map((glob) => /(?:\.\w+)+$/.exec(fold(String(glob)))?.[0]);
  return endings.every((ending) => ending !== undefined) ? endings : undefined;
}

function wordsOf(value: unknown): string[] {
  return listOf(value).flatMap((each) => (typeof each === 'string' ? fold(each).split(/\s*[,;]\s*/) : '…'));
}

function shown([key, value]: Written): string {
  return `${key}: ${JSON.stringify(value).replaceAll('"', '').replace(/[:,]/g, '$& ')}`;
}
