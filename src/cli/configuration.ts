import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { applyTimezone, type Config } from '../config/config.ts';
import { builtInConfig, loadConfig } from '../config/load.ts';
import { findConfig, namedConfig, requireConfig } from '../config/locate.ts';
import { findState } from '../config/state.ts';
import { realPath } from '../disk/mounts.ts';
import { Categories } from '../facts/categories.ts';
import { Refusal } from '../text/errors.ts';
import type { Globals } from './options.ts';
import { complain } from './output.ts';

/** The configuration for `watch` and `run`. A folder narrows it to that inbox, or gets the built-in rules. */
export function chooseConfig(globals: Globals, folder?: string): Config {
  if (folder === undefined) return loadConfig(requireConfig(globals.config));
  const path = realPath(resolve(folder));
  const file = findConfig(globals.config);
  const config = file === undefined ? undefined : loadConfig(file);
  const inboxes = config?.inboxes.filter((inbox) => inbox.path === path) ?? [];
  if (config && inboxes.length > 0) return { ...config, inboxes };
  if (config && namedConfig(globals.config)) {
    throw new Refusal(
      `${path} is not an inbox of ${config.file}. Its inboxes are: ${config.inboxes.map((inbox) => inbox.path).join(', ')}`,
    );
  }
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory())
    throw new Refusal(stats ? `${path} is not a folder` : `there is no folder ${path}`);
  const builtIn = builtInConfig(path, findState(globals.config));
  return { ...builtIn, history: config?.history ?? builtIn.history };
}

/** For the commands that need only the state: if the configuration is missing or broken, one without inboxes. */
export function configIfAny(globals: Globals): Config {
  const file = findConfig(globals.config);
  const state = findState(globals.config);
  try {
    if (file !== undefined) {
      const config = loadConfig(file);
      applyTimezone(config);
      return config;
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    complain(
      `The configuration is wrong, so its rules and categories are not used. "intray check" says why.`,
    );
  }
  return {
    file: file ?? '',
    sources: [],
    state,
    categories: new Categories(),
    history: Infinity,
    inboxes: [],
    warnings: [],
  };
}
