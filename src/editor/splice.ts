import { isDeepStrictEqual as isEqual } from 'node:util';
import {
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { SourceDocument } from '../config/document.ts';
import { Refusal } from '../text/errors.ts';
import { type Data, type Fields, isFields } from './data.ts';
import { printYaml } from './print.ts';

interface Span {
  start: number;
  end: number;
}

/** An item of a list, or a key with its value, as it is written. */
interface Item extends Span {
  key?: string;
  value: unknown;
}

/** An item of the result: one that is there already, by its index, or a new one. */
interface Wanted {
  from: number;
  key?: string;
  data: Data;
}

/**
 * The text of a YAML file, changed to read as `after` where it read as `before`. Only the values that differ are
 * written anew; all else is copied, since the yaml package's printer would rewrite other lines.
 */
export function splice(file: string, text: string, before: Data, after: Data): string {
  const root = parseDocument(text, { schema: 'failsafe', keepSourceTokens: true }).contents;
  const whole = { start: 0, end: text.length };
  const result =
    root && before ? change(text, whole, root, before, after, false) : `${text}${printYaml(after)}\n`;
  const check = new SourceDocument(file, result);
  if (check.isSound && isEqual(check.data, after)) return result;
  throw new Refusal(
    `this change would alter other parts of ${file}, as through an anchor. Make it in that file`,
  );
}

/** The text of a span, with the node in it changed. */
function change(text: string, span: Span, node: Node, before: Data, after: Data, inFlow: boolean): string {
  if (isEqual(before, after)) return text.slice(span.start, span.end);
  const [start, end] = [node.range?.[0] ?? 0, Math.min(endOf(text, node), span.end)];
  const around = (inner: string, from = start, to = end): string =>
    text.slice(span.start, from) + inner + text.slice(to, span.end);

  const isAlike = isMap(node) ? isFields(after) : isSeq(node) && Array.isArray(after);
  if (isCollection(node) && isAlike && node.items.length > 0 && Object.keys(after ?? {}).length > 0)
    return around(...changeItems(text, node, before, after));
  const isBlock = isCollection(node) && !node.flow;
  const [head, tail] = [text.slice(span.start, start), text.slice(end, span.end)];
  if (inFlow || (!isBlock && !printYaml(after).includes('\n') && !isFields(after)))
    return around(`${/[:-]$/.test(head) ? ' ' : ''}${printYaml(after, true)}`);

  // A value that takes lines of its own must stand further in than its key.
  const isBesideKey = /:[ \t]*(&\S+ +)?$/.test(head.slice(head.lastIndexOf('\n') + 1));
  const least = span.start === 0 && span.end === text.length ? 0 : columnOf(text, span.start) + 2;
  const column = isBesideKey ? least : Math.max(least, columnOf(text, start));
  const source = text
    .slice(start, end)
    .replaceAll(`\n${' '.repeat(isBlock ? columnOf(text, start) : 0)}`, '\n');
  const isWrapped = Array.isArray(after) && after.some((item) => isEqual(item, before));
  const lines = isWrapped
    ? after.map((item) => `- ${indent(isEqual(item, before) ? source : printYaml(item), 2)}`).join('\n')
    : printYaml(after);
  if (isBesideKey) return head.trimEnd() + tail + indent(`\n${lines}`, column);
  return around(' '.repeat(column - columnOf(text, start)) + indent(lines, column));
}

/** Each item keeps the text that stands before it, and so takes its comments along. */
function changeItems(
  text: string,
  node: YAMLMap | YAMLSeq,
  before: Data,
  after: Data,
): [string, number, number] {
  const items = itemsOf(text, node);
  const inFlow = node.flow === true;
  const first = items[0]?.start ?? 0;
  const column = columnOf(text, first);
  const start = inFlow ? first : withCommentsAbove(text, first);
  const gaps = items.map((item, index) => text.slice(items[index - 1]?.end ?? start, item.start));
  const usual = inFlow ? ', ' : (gaps[1]?.startsWith('\n\n') ? '\n\n' : '\n') + ' '.repeat(column);
  gaps[0] = usual + text.slice(start, first);

  const wanted = isFields(after)
    ? matchKeys(items, before as Fields, after)
    : matchItems(before as Data[], after as Data[]);
  // The comments above an item that goes stay where they are.
  for (const index of items.keys()) {
    if (inFlow || wanted.some(({ from }) => from === index) || !gaps[index]?.includes('#')) continue;
    gaps[index + 1] = gaps[index].trimEnd() + (gaps[index + 1] ?? '');
  }
  const pieces = wanted.map(({ from, key, data }) => {
    const item = items[from];
    if (item && isNode(item.value)) {
      const old = (before as Fields)[key ?? from] ?? null;
      return (gaps[from] ?? '') + change(text, item, item.value, old, data, inFlow);
    }
    if (key === undefined)
      return usual + (inFlow ? printYaml(data, true) : `- ${indent(printYaml(data), column + 2)}`);
    const pair = printYaml({ [key]: data }, inFlow);
    return usual + (inFlow ? pair.slice(1, -1) : indent(pair, column));
  });
  const joined = (pieces.join('') + (gaps[items.length] ?? '')).replace(inFlow ? /^\s*,\s*/ : /^\s*/, '');
  return [joined, start, items.at(-1)?.end ?? start];
}

/** Keys keep their order. One that a merge supplies is written only if it changes. */
function matchKeys(items: Item[], before: Fields, after: Fields): Wanted[] {
  const wanted = items.flatMap(({ key = '' }, from): Wanted[] =>
    key === '<<' || Object.hasOwn(after, key) ? [{ from, key, data: after[key] ?? null }] : [],
  );
  for (const [index, [key, data]] of Object.entries(after).entries()) {
    if (!wanted.some((known) => known.key === key) && !isEqual(before[key], data))
      wanted.splice(index, 0, { from: -1, key, data });
  }
  return wanted;
}

/** An item that is like no old one is taken for a change of the one that was in its place. */
function matchItems(before: Data[], after: Data[]): Wanted[] {
  const free = new Set(before.keys());
  const take = (index = -1): number => (free.delete(index) ? index : -1);
  return after
    .map((data, index) => ({ data, from: take(isEqual(before[index], data) ? index : -1) }))
    .map(({ data, from }) => ({
      data,
      from: from < 0 ? take([...free].find((at) => isEqual(before[at], data))) : from,
    }))
    .map(({ data, from }, index) => ({ data, from: from < 0 ? take(index) : from }));
}

function itemsOf(text: string, node: YAMLMap | YAMLSeq): Item[] {
  const token = node.srcToken;
  const dashes =
    token?.type === 'block-seq'
      ? token.items.flatMap(({ start }) => start.filter(({ type }) => type === 'seq-item-ind'))
      : [];
  return node.items.map((item, index) => {
    const [head, value] = isPair(item) ? [item.key, item.value] : [item, item];
    const start = dashes[index]?.offset ?? (head as Node).range?.[0] ?? 0;
    const key = isPair(item) && isScalar(head) ? String(head.value) : undefined;
    const end = endOf(text, (value ?? head) as Node);
    // The comments that end its line, or stand further in below it, are its own.
    const own = new RegExp(`[^\\n]*(\\n {${columnOf(text, start) + 1},}#.*)*`, 'y');
    own.lastIndex = end;
    return { key, value, start, end: node.flow ? end : end + (own.exec(text)?.[0].length ?? 0) };
  });
}

/** The parser's ranges take in the blank lines and comments that follow a block. */
function endOf(text: string, node: Node): number {
  if (isCollection(node) && !node.flow) return itemsOf(text, node).at(-1)?.end ?? 0;
  const [start = 0, end = 0] = node.range ?? [];
  return start + text.slice(start, end).trimEnd().length;
}

/** Comments that begin the file are the file's. */
function withCommentsAbove(text: string, start: number): number {
  const lines = text.slice(0, start).split('\n');
  if (lines.pop()?.trim()) return start;
  const above = lines.slice(lines.findLastIndex((line) => !/^ *#/.test(line)) + 1);
  if (above.length === 0 || above.length === lines.length) return start;
  return start - columnOf(text, start) - above.join('\n').trimStart().length - 1;
}

function columnOf(text: string, offset: number): number {
  return offset - text.slice(0, offset).lastIndexOf('\n') - 1;
}

function indent(lines: string, column: number): string {
  return lines.replace(/\n(?=.)/g, `\n${' '.repeat(column)}`);
}
