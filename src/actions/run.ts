import { basename, dirname } from 'node:path';
import * as z from 'zod';
import type { Values } from '../facts/variables.ts';
import { Template } from '../templates/template.ts';
import { codedError } from '../text/errors.ts';
import { expandPath, type ReadContext, resolvePath } from '../values/context.ts';
import { checked, duration, fail, fields, oneOrMany } from '../values/schema.ts';
import type { Action, Step } from './action.ts';
import { runProgram } from './spawn.ts';

const DEFAULT_TIMEOUT_MS = 5 * 60_000;
// The kernel refuses a variable of 128 KiB.
const LONGEST_VARIABLE = 30_000;
const HAS_TAG = /\{[{%]/;
const SHELL = /^(a|ba|da|k|z|c|tc|fi)?sh$/;

const command = oneOrMany(z.string());

export const run: Action = {
  key: 'run',
  summary: 'Run a program, given as a list of arguments',
  schema: (context) =>
    z
      .union([
        command.transform((words) => ({ command: words, timeout: undefined })),
        fields('option', { command, timeout: duration.optional() }),
      ])
      .transform(
        checked((options) => toStep(options.command, options.timeout ?? DEFAULT_TIMEOUT_MS, context)),
      ),
};

function toStep(words: string[], timeout: number, context: ReadContext): Step {
  const [first = '', ...rest] = words;
  if (words.length === 1 && /^[^/]*\s|\s-|\s.*\{\{/.test(first)) {
    fail('no shell splits this into words. Write a list, such as [program, "{{ path }}"]');
  }
  if (!first || HAS_TAG.test(first)) fail('the program must be named outright, not by a template');
  refuseShellText(words);
  const program = first.includes('/') || first.startsWith('$') ? resolveProgram(first, context) : first;
  const templates = rest.map(
    (word) => new Template(word.replace(/^~(?=\/)/, expandPath('~', context.env)), 'text'),
  );
  return {
    action: 'run',
    templates,
    program,
    needs: ['dir', 'category', 'mime', 'modified', 'created', 'arrived', 'event'],
    plan: ({ item, values }) => {
      const argv = [program, ...templates.map((template) => argument(template, values))];
      if (![item.path, ...argv].every((word) => word.isWellFormed())) {
        throw codedError(
          'EREFUSED',
          'a name that is not UTF-8 cannot be handed to a program. Rename the file first',
        );
      }
      const options = { argv, cwd: dirname(item.path), env: environment(values), timeout };
      return { to: null, mayChangeFile: true, perform: ({ signal }) => runProgram({ ...options, signal }) };
    },
  };
}

function resolveProgram(word: string, context: ReadContext): string {
  const expanded = expandPath(word, context.env);
  return expanded.includes('/') ? resolvePath(word, context) : expanded;
}

function refuseShellText(words: string[]): void {
  const shell = words.findIndex((word) => SHELL.test(basename(word)));
  const flag =
    shell === -1 ? -1 : words.findIndex((word, index) => index > shell && /^-[a-z]*c[a-z]*$/.test(word));
  const script = flag === -1 ? undefined : words.slice(flag + 1).find((word) => !word.startsWith('-'));
  if (script && HAS_TAG.test(script)) {
    fail(
      'a template inside a shell script would let a file\'s name run as code. Use "$INTRAY_PATH" there instead',
    );
  }
}

// The program runs in the file's folder, so "./-rf" still names the file, and is no option.
function argument(template: Template, values: Values): string {
  const word = template.render(values).replaceAll('\0', '');
  const dashIsWritten = /^(?:\{%.*?%\})*-/.test(template.source);
  return word.startsWith('-') && !dashIsWritten ? `./${word}` : word;
}

function environment(values: Values, prefix = 'INTRAY'): Record<string, string> {
  const env: Record<string, string> = {};
  for (const [key, value] of Object.entries(values)) {
    const name = `${prefix}_${key.toUpperCase()}`;
    if (value && typeof value === 'object') Object.assign(env, environment(value as Values, name));
    else if (['string', 'number', 'boolean'].includes(typeof value)) {
      env[name] = String(value).replaceAll('\0', '').slice(0, LONGEST_VARIABLE);
    }
  }
  return env;
}
