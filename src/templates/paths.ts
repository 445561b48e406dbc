import { resolve } from 'node:path';
import type * as z from 'zod';
import type { Values } from '../facts/variables.ts';
import { codedError } from '../text/errors.ts';
import { childOf, numberedName } from '../text/names.ts';
import { expandPath, expandVariables, type ReadContext } from '../values/context.ts';
import { checked, fail, text } from '../values/schema.ts';
import { Template } from './template.ts';

const TAG = /\{\{.*?\}\}|\{%.*?%\}/gs;

/** A destination: a fixed folder, and below it whatever the template gives. Nothing can climb out of it. */
export class FolderTemplate {
  readonly below: Template | undefined;
  private readonly fixed: string;
  private resolved: { into: string; base: string } | undefined;

  constructor(source: string, env: NodeJS.ProcessEnv) {
    const firstTag = source.search(/\{[{%]/);
    const cut = firstTag === -1 ? source.length : source.lastIndexOf('/', firstTag) + 1;
    const rest = source.slice(cut);
    if (withoutTags(rest).split('/').includes('..')) fail('".." cannot follow a variable in a destination');
    const single = /(?<![${])\{\s*([a-z_.]+)\s*\}(?!\})/.exec(withoutTags(source));
    if (single) fail(`a variable needs two braces: {{ ${single[1] ?? ''} }}`);
    this.fixed = expandPath(source.slice(0, cut), env);
    const literal = (value: string): string => `{% raw %}${value}{% endraw %}`;
    this.below = rest ? new Template(expandVariables(rest, env, literal), 'path') : undefined;
  }

  /** The folder that every result is in. */
  base(into: string): string {
    return resolve(into, this.fixed);
  }

  render(into: string, values: Values): string {
    const segments = this.below?.render(values).split('/') ?? [];
    if (this.resolved?.into !== into) this.resolved = { into, base: this.base(into) };
    let path = this.resolved.base;
    for (const segment of segments)
      if (segment.trim() !== '') path = childOf(path, numberedName(tame(segment), 0, true));
    return path;
  }
}

export class NameTemplate {
  readonly template: Template;

  constructor(source: string) {
    if (withoutTags(source).includes('/'))
      fail('a name cannot hold a slash. Give the folder with "move" or "to"');
    this.template = new Template(source, 'path');
  }

  render(values: Values): string {
    const rendered = this.template.render(values).replaceAll('/', '_');
    // "{{ stem }}.{{ ext }}" should not leave a dot behind a name that has no extension.
    const name = values.ext === '' ? rendered.replace(/\.$/, '') : rendered;
    if (name.trim() === '')
      throw codedError('EREFUSED', `"${this.template.source}" gives an empty name for this file`);
    return tame(name);
  }
}

export function folderTemplate({ env }: ReadContext): z.ZodType<FolderTemplate, string> {
  return text.transform(checked((source) => new FolderTemplate(source, env)));
}

export const nameTemplate = text.transform(checked((source) => new NameTemplate(source)));

export const textTemplate = text.transform(checked((source) => new Template(source, 'text')));

/** The plain text of a template, with a mark where each tag was. */
export function withoutTags(source: string): string {
  return source.replace(TAG, '…');
}

function tame(segment: string): string {
  return /^\.\.?$/.test(segment) ? '_' : segment.replaceAll('\0', '_');
}
