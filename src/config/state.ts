import { dirname } from 'node:path';
import { realPath } from '../disk/mounts.ts';
import { messageOf, Refusal } from '../text/errors.ts';
import { resolvePath } from '../values/context.ts';
import { readSource } from './decode.ts';
import { SourceDocument } from './document.ts';
import { defaultState, findConfig } from './locate.ts';

/** The state folder alone, so that the daemon and its record can be reached while the rules are broken. */
export function findState(named: string | undefined, env: NodeJS.ProcessEnv = process.env): string {
  const file = findConfig(named, env);
  if (!file) return realPath(defaultState(env));
  try {
    const { state } = (new SourceDocument(file, readSource(file)).data ?? {}) as { state?: unknown };
    return realPath(
      typeof state === 'string'
        ? resolvePath(state, { folder: dirname(file), env, categories: [] })
        : defaultState(env, file),
    );
  } catch (error) {
    throw error instanceof Refusal
      ? error
      : new Refusal(`cannot read the configuration ${file}: ${messageOf(error)}`);
  }
}
