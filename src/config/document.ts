import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  type Pair,
  parseDocument,
} from 'yaml';
import { scalarAdvice, pasteAdvice, syntaxAdvice } from './advice.ts';
import { ConfigError, type Place, problem, type Problem } from './problems.ts';

const DEEPEST_NESTING = 40;
/** Counted with aliases expanded. */
const MOST_VALUES = 200_000;

const MOST_SYNTAX_ERRORS = 20;

export type KeyPath = readonly PropertyKey[];

/** A YAML file as plain data, in which every scalar is text and an empty value is null. */
export class SourceDocument {
  readonly data: unknown;
  readonly problems: Problem[] = [];
  /** Whether its structure could be made out, so that checking its data makes sense. */
  readonly isSound: boolean;
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly anchors = new Map<string, Node>();
  private readonly targets = new Map<Node, Node>();
  private readonly advised = new Set<Node>();
  private values = 0;

  constructor(
    readonly file: string,
    private readonly text: string,
  ) {
    const deep = text.search(new RegExp(`(?:[[{] *|- ){${DEEPEST_NESTING}}`));
    if (deep !== -1)
      throw new ConfigError([
        problem({ file, line: text.slice(0, deep).split('\n').length, column: 1 }, TOO_DEEP),
      ]);
    this.document = parseDocument(text, { schema: 'failsafe', lineCounter: this.lines, prettyErrors: false });
    const lines = text.split('\n');
    const { errors } = this.document;
    for (const [index, line] of lines.entries()) {
      const advice = pasteAdvice(line, errors.length > 0);
      if (advice && this.problems.length < MOST_SYNTAX_ERRORS)
        this.report({ file, line: index + 1, column: advice.column }, advice.message);
    }
    this.isSound = errors.length === 0 && this.problems.length === 0;
    // Such a slip throws the parser off on other lines too, and those errors would only mislead.
    for (const { pos, code, message } of this.problems.length > 0
      ? []
      : errors.slice(0, MOST_SYNTAX_ERRORS)) {
      const place = this.placeAt(pos[0]);
      this.report(place, syntaxAdvice(code, message, lines[place.line - 1] ?? ''));
    }
    this.data = this.read(this.document.contents, 0, '');
  }

  hasErrorOn(line: number): boolean {
    return this.problems.some((known) => known.line === line && known.severity === 'error');
  }

  /** Where a value is written, or as near as the path leads. With `atKey`, where its key is. */
  locate(path: KeyPath, atKey = false): Place {
    let node: unknown = this.document.contents;
    let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
    for (const [depth, step] of path.entries()) {
      if (isAlias(node)) node = this.targets.get(node);
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && key.value === step)
        : undefined;
      // One value may stand for a list of one.
      if (step === 0 && !isSeq(node)) continue;
      const next: unknown = isSeq(node) ? node.items[Number(step)] : pair?.value;
      const isEmpty = !isNode(next) || (isScalar(next) && next.range?.[0] === next.range?.[1]);
      const shown = pair && (isEmpty || (atKey && depth === path.length - 1)) ? pair.key : next;
      if (!isNode(shown)) break;
      offset = shown.range?.[0] ?? offset;
      node = next;
    }
    return this.placeAt(offset);
  }

  private read(node: unknown, depth: number, key: string): unknown {
    if (!isNode(node)) return null;
    const place = (): Place => this.placeAt(node.range?.[0] ?? 0);
    if (depth > DEEPEST_NESTING) throw new ConfigError([problem(place(), TOO_DEEP)]);
    if (++this.values > MOST_VALUES) {
      throw new ConfigError([
        problem(place(), `with its aliases expanded, this file is over the limit of ${MOST_VALUES} values`),
      ]);
    }
    if (isAlias(node)) {
      const target = this.targets.get(node) ?? this.anchors.get(node.source);
      if (target) this.targets.set(node, target);
      else this.report(place(), `YAML reads "*${node.source}" as an alias; put it in quotes`);
      return this.read(target, depth + 1, key);
    }
    if (node.anchor) this.anchors.set(node.anchor, node);
    if (node.tag && node.tag !== 'tag:yaml.org,2002:str') {
      this.report(
        place(),
        `YAML reads "${node.tag}" as a tag; put it in quotes. To rule something out, use "not"`,
      );
    }
    if (isSeq(node)) return node.items.map((item) => this.read(item, depth + 1, key));
    if (isMap(node)) return this.readMap(node.items, depth, key);
    if (!this.advised.has(node)) {
      const advice = scalarAdvice(node, key, this.text);
      if (advice) this.report(place(), advice.message, advice.severity);
      this.advised.add(node);
    }
    return node.type === 'PLAIN' && node.value === '' ? null : node.value;
  }

  private readMap(pairs: Pair[], depth: number, outerKey: string): Record<string, unknown> {
    const merged: [string, unknown][] = [];
    const own: [string, unknown][] = [];
    for (const { key, value } of pairs) {
      if (!isScalar(key)) {
        if (isNode(key))
          this.report(this.placeAt(key.range?.[0] ?? 0), 'YAML reads {{ … }} as a map; put it in quotes');
        continue;
      }
      const name = String(this.read(key, depth + 1, ''));
      const data = this.read(value, depth + 1, ['keyword', 'content'].includes(outerKey) ? outerKey : name);
      if (name === '<<')
        merged.unshift(
          ...[data]
            .flat()
            .reverse()
            .flatMap((map) => Object.entries(map ?? {})),
        );
      else own.push([name, data]);
    }
    return Object.fromEntries([...merged, ...own]);
  }

  // What follows a slip on the same line is mostly its echo.
  private report(place: Place, message: string, severity: Problem['severity'] = 'error'): void {
    if (!this.hasErrorOn(place.line)) this.problems.push(problem(place, message, severity));
  }

  private placeAt(offset: number): Place {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file, line: Math.max(line, 1), column: Math.max(col, 1) };
  }
}

const TOO_DEEP = `this is nested deeper than the limit of ${DEEPEST_NESTING} levels, or an alias holds itself`;
