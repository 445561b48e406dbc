import { existsSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import picomatch from 'picomatch';
import type * as z from 'zod';
import { realPath } from '../disk/mounts.ts';
import { walk } from '../disk/walk.ts';
import { type Rule, type RuleBody, ruleSchema, toRule } from '../rules/rule.ts';
import { messageOf } from '../text/errors.ts';
import { type ReadContext, resolvePath } from '../values/context.ts';
import { readSource } from './decode.ts';
import { type KeyPath, SourceDocument } from './document.ts';
import { parseAt } from './issues.ts';
import { ConfigError, type Place, problem, type Problem } from './problems.ts';

const DEEPEST_INCLUDE = 8;
const MOST_INCLUDES = 1000;
const MOST_RULES = 5000;

interface Written {
  body: RuleBody;
  place: Place;
  definition: unknown;
}

/** Reads lists of rules, and the files that they include. */
export class RuleReader {
  readonly sources = new Set<string>();
  private readonly schema: z.ZodType<RuleBody>;
  private includes = 0;
  private rules = 0;

  /** `context.folder` is moved along to whichever file is being read. */
  constructor(
    private readonly context: ReadContext,
    private readonly problems: Problem[],
    private readonly textOf = readSource,
  ) {
    this.schema = ruleSchema(context);
  }

  read(data: unknown, document: SourceDocument, at: KeyPath, inboxPath: string): Rule[] {
    const named = new Map<string, Place>();
    const rules = this.readList(data, document, at, [realPath(document.file)]).map(
      ({ body, place, definition }, index) => {
        const name = body.name ?? `rule ${index + 1}`;
        const other = named.get(name);
        if (other)
          this.problems.push(
            problem(
              place,
              `a rule named "${name}" is already at ${other.file}:${other.line}. Give each its own name`,
            ),
          );
        named.set(name, place);
        return toRule(body, name, inboxPath, place, definition);
      },
    );
    this.context.folder = dirname(document.file);
    return rules;
  }

  private readList(data: unknown, document: SourceDocument, at: KeyPath, within: string[]): Written[] {
    return (Array.isArray(data) ? data : [data]).flatMap((entry: unknown, index) => {
      const path = [...at, index];
      const place = document.locate(path);
      this.context.folder = dirname(document.file);
      if (typeof entry === 'string')
        return this.expand(entry, place).flatMap((file) => this.include(file, place, within));
      if (++this.rules > MOST_RULES)
        throw new ConfigError([problem(place, `there are more rules than the limit of ${MOST_RULES}`)]);
      const body = parseAt(this.schema, entry, document, path, this.problems);
      return body ? [{ body, place, definition: entry }] : [];
    });
  }

  private expand(written: string, place: Place): string[] {
    try {
      const pattern = resolvePath(written, this.context);
      if (existsSync(pattern) || !/[*?[{]/.test(written)) return [pattern];
      // Only what was written is a glob: the folders above it may have any name.
      const { base, glob } = picomatch.scan(
        written.replace(/\$\{\w+\}/g, (variable) => `\0${variable.slice(2, -1)}\0`),
      );
      const root = resolvePath(base.replace(/\0(\w+)\0/g, '${$1}') || '.', this.context);
      const matches = picomatch(glob);
      this.sources.add(root);
      const files = [...walk(root, { enter: () => /\/|\*\*/.test(glob), onError: () => undefined })]
        .filter(({ path, kind }) => kind !== 'folder' && matches(relative(root, path)))
        .map(({ path }) => path);
      if (files.length === 0) this.problems.push(problem(place, `no file matches ${pattern}`, 'warning'));
      return files.sort();
    } catch (error) {
      this.problems.push(problem(place, messageOf(error)));
      return [];
    }
  }

  private include(file: string, place: Place, within: string[]): Written[] {
    if (++this.includes > MOST_INCLUDES)
      throw new ConfigError([problem(place, `there are more includes than the limit of ${MOST_INCLUDES}`)]);
    const refuse = (message: string, severity?: 'warning'): [] => {
      this.problems.push(problem(place, message, severity));
      return [];
    };
    const real = realPath(file);
    if (within.includes(real))
      return refuse(`this include makes a cycle: ${[...within, real].join(' -> ')}. Remove it`);
    if (within.length > DEEPEST_INCLUDE)
      return refuse(`includes are nested deeper than the limit of ${DEEPEST_INCLUDE}`);
    this.sources.add(file).add(real);
    let document: SourceDocument;
    try {
      document = new SourceDocument(file, this.textOf(file));
    } catch (error) {
      if (!(error instanceof ConfigError))
        return refuse(
          `cannot read the rule file ${file} (${messageOf(error).split(':')[0] ?? ''}). Check the path`,
        );
      this.problems.push(...error.problems);
      return [];
    }
    this.problems.push(...document.problems);
    if (!document.isSound) return [];
    const { data } = document;
    if (data === null) return refuse(`${file} holds no rules`, 'warning');
    const isWrapped = typeof data === 'object' && Object.keys(data).join() === 'rules';
    const list = isWrapped ? (data as { rules: unknown }).rules : data;
    return this.readList(list, document, isWrapped ? ['rules'] : [], [...within, real]);
  }
}
