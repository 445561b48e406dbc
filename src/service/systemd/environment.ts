import { appendFileSync, chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, isAbsolute } from 'node:path';
import type { Config } from '../../config/config.ts';
import { loadConfig } from '../../config/load.ts';
import { codeOf } from '../../text/errors.ts';
import { type Scope, SERVICE_HOME, SERVICE_USER } from './scope.ts';

export type Variables = Record<string, string>;

export interface ServiceView {
  config: Config;
  /** Harmless variables, for the unit. */
  open: Variables;
  /** What the configuration names and the environment file lacks. Any of them may be a secret. */
  unsaved: Variables;
}

// These decide how dates are read and where the state, the trash and programs are, so service and shell must agree.
const LOCALE = ['LANG', 'LC_ALL', 'LC_TIME', 'TZ'];
const PLACES = ['PATH', 'STATE_DIRECTORY', 'XDG_STATE_HOME', 'XDG_DATA_HOME', 'TESSDATA_PREFIX'];
const ACCOUNT = {
  HOME: SERVICE_HOME,
  USER: SERVICE_USER,
  LOGNAME: SERVICE_USER,
  STATE_DIRECTORY: SERVICE_HOME,
};
const ASSIGNMENT = /^[ \t]*(\w+)[ \t]*=[ \t]*(?:'([^']*)'|"((?:\\[^]|[^"\\])*)"|((?:\\[^]|[^\n\\])*))/gm;

/** Loads the configuration as the service will, and finds the variables that it takes to do so. */
export function loadAsService(file: string, scope: Scope, shell: NodeJS.ProcessEnv): ServiceView {
  const open = pick(shell, scope.isSystem ? LOCALE : [...LOCALE, ...PLACES]);
  if (open.PATH) open.PATH = [...new Set(open.PATH.split(delimiter).filter(isAbsolute))].join(delimiter);
  const bySystemd = scope.isSystem ? ACCOUNT : pick(shell, ['HOME', 'USER', 'LOGNAME']);
  const provided: Variables = { ...open, ...bySystemd, ...savedVariables(scope.environment) };
  const wanted = new Set<string>();
  const env = new Proxy<NodeJS.ProcessEnv>(
    { ...shell, ...provided },
    {
      get: (all, name: string) => {
        if (!(name in provided)) wanted.add(name);
        return all[name];
      },
    },
  );
  const config = loadConfig(file, env);
  return { config, open, unsaved: pick(shell, [...wanted]) };
}

/** Only adds: the rest of the file is its owner's. */
export function saveVariables(file: string, variables: Variables): void {
  const lines = Object.entries(variables).map(
    ([name, value]) => `${name}="${value.replace(/["\\`$]/g, '\\$&')}"\n`,
  );
  const isThere = existsSync(file);
  if (isThere) chmodSync(file, 0o600);
  else mkdirSync(dirname(file), { recursive: true });
  appendFileSync(file, (isThere ? '\n' : '') + lines.join(''), { mode: 0o600 });
}

/** In the syntax of EnvironmentFile. */
export function savedVariables(file: string): Variables {
  let text = '';
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    // Anybody may print the system unit, but only root reads its variables.
    if (!['ENOENT', 'EACCES'].includes(codeOf(error) ?? '')) throw error;
  }
  const unescape = (_: string, character: string): string => (character === '\n' ? '' : character);
  return Object.fromEntries(
    Array.from(text.matchAll(ASSIGNMENT), ([, name = '', single, double, bare = '']) => [
      name,
      single ?? double?.replace(/\\(["\\`$\n])/g, unescape) ?? bare.trim().replace(/\\([^])/g, unescape),
    ]),
  );
}

function pick(env: NodeJS.ProcessEnv, names: string[]): Variables {
  return Object.fromEntries(names.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));
}
