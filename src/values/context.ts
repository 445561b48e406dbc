import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { fail } from './schema.ts';

/** What a value in the configuration may depend on. */
export interface ReadContext {
  /** The folder of the file that is being read. */
  folder: string;
  env: NodeJS.ProcessEnv;
  /** The names of the categories. */
  categories: readonly string[];
}

export function expandVariables(
  text: string,
  env: NodeJS.ProcessEnv,
  wrap = (value: string): string => value,
): string {
  return text.replace(/\$\{([A-Za-z_]\w*)\}/g, (_, name: string) => {
    // An empty value would quietly turn "${ROOT}/inbox" into "/inbox".
    const value = env[name] ?? '';
    return value
      ? wrap(value)
      : fail(`the environment variable ${name} is not set. Set it, or write the value out`);
  });
}

/** Expands `~` and `${VAR}`. Only ever for text from the configuration. */
export function expandPath(text: string, env: NodeJS.ProcessEnv): string {
  if (text.includes('\0')) fail('a path cannot hold a NUL character');
  if (/^~[^/]/.test(text))
    fail(`only your own home folder can be written with ~. Write "${text}" out in full`);
  const bare = /^\$([A-Za-z_]\w*)(?=\/|$)/.exec(text);
  if (bare) fail(`write \${${bare[1] ?? ''}}, with braces, to use an environment variable`);
  return text.startsWith('~')
    ? (env.HOME ?? homedir()) + expandVariables(text.slice(1), env)
    : expandVariables(text, env);
}

export function resolvePath(text: string, { folder, env }: ReadContext): string {
  return resolve(folder, expandPath(text, env));
}
