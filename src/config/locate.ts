import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { Refusal } from '../text/errors.ts';

const SYSTEM_CONFIG = '/etc/intray/intray.yaml';
/** The system unit's StateDirectory. */
export const SERVICE_STATE = '/var/lib/intray';

/** A file that was named is given whether it exists or not; of the usual places, the first that does. */
export function findConfig(
  named: string | undefined,
  env: NodeJS.ProcessEnv = process.env,
): string | undefined {
  return namedConfig(named, env) ?? [userConfig(env), SYSTEM_CONFIG].find((file) => existsSync(file));
}

export function requireConfig(named: string | undefined, env: NodeJS.ProcessEnv = process.env): string {
  const file = findConfig(named, env);
  if (file) return file;
  throw new Refusal(
    `there is no configuration at ${userConfig(env)} or ${SYSTEM_CONFIG}. "intray init" writes one; --config names another.`,
  );
}

export function namedConfig(
  named: string | undefined,
  env: NodeJS.ProcessEnv = process.env,
): string | undefined {
  const file = named ?? env.INTRAY_CONFIG;
  return file ? resolve(file) : undefined;
}

export function userConfig(env: NodeJS.ProcessEnv): string {
  return join(baseFolder(env, 'XDG_CONFIG_HOME', '.config'), 'intray/intray.yaml');
}

/** The state folder of a configuration that names none. */
export function defaultState(env: NodeJS.ProcessEnv, file?: string): string {
  const isService = process.getuid?.() === 0 && rootSharesState(env, file) && existsSync(SERVICE_STATE);
  return isService ? SERVICE_STATE : ownState(env);
}

/** To root, the system configuration means the service, unless root has been filing by itself. */
export function rootSharesState(env: NodeJS.ProcessEnv, file?: string): boolean {
  return file === SYSTEM_CONFIG && !env.STATE_DIRECTORY && !existsSync(join(ownState(env), 'journal.db'));
}

function ownState(env: NodeJS.ProcessEnv): string {
  // systemd joins several state folders with colons.
  const [given = ''] = env.STATE_DIRECTORY?.split(':') ?? [];
  return given ? resolve(given) : join(baseFolder(env, 'XDG_STATE_HOME', '.local/state'), 'intray');
}

/** The XDG specification has a relative value ignored. */
export function baseFolder(env: NodeJS.ProcessEnv, variable: string, belowHome: string): string {
  const given = env[variable];
  return given && isAbsolute(given) ? given : join(env.HOME ?? homedir(), belowHome);
}
