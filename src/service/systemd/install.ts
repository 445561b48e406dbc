import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../../config/config.ts';
import { formatProblem } from '../../config/problems.ts';
import { shellWord } from '../../disk/destination.ts';
import { codeOf, messageOf, Refusal } from '../../text/errors.ts';
import { packageFile } from '../../text/package.ts';
import { missingFolders, systemWarnings } from './advice.ts';
import { loadAsService, saveVariables } from './environment.ts';
import type { Host } from './host.ts';
import { type Scope, SERVICE_USER, SYSUSERS } from './scope.ts';
import { MARK } from './unit-file.ts';
import { unitFor } from './unit.ts';

/** What installing or uninstalling would do. Nothing changes until `apply`. */
export interface Setup {
  /** The text of the unit to be written. */
  unit?: string;
  changes: Change[];
  warnings: string[];
  /** Commands for the user to run afterwards. */
  next: string[];
}

export interface Change {
  action: 'write' | 'remove';
  path: string;
  /** The names of the variables that it saves. */
  variables?: string[];
  perform: () => void;
}

export function planInstall(file: string, scope: Scope, host: Host): Setup {
  const view = loadAsService(file, scope, host.env);
  const { config, unsaved } = view;
  const { isSystem, systemctl, environment } = scope;
  const unit = unitFor(scope, view, host);
  const changes = [writing(scope.unit, unit)];
  if (isSystem && authorOf(SYSUSERS) !== 'other') {
    const account = readFileSync(packageFile('systemd/system/intray.sysusers'), 'utf8');
    changes.push(writing(SYSUSERS, `${MARK}\n${account}`));
  }
  const variables = Object.keys(unsaved);
  if (variables.length > 0)
    changes.push({
      action: 'write',
      path: environment,
      variables,
      perform: () => saveVariables(environment, unsaved),
    });
  return {
    unit,
    changes,
    warnings: [
      ...config.warnings.map(formatProblem),
      ...(host.intray.includes('/_npx/')
        ? ["intray runs from npx's cache, which npm may clear. Install it"]
        : []),
      ...(isSystem ? systemWarnings(config, host, scope.anyOwner) : []),
      ...(!scope.anyOwner && hasAnyOwner(scope.unit)
        ? ['the unit was installed with --any-owner. To keep that, install again with it']
        : []),
    ],
    next: [
      ...(isSystem ? preparations(config) : []),
      `${systemctl} daemon-reload`,
      `${systemctl} enable intray`,
      // Unlike "start", this also takes a running service over to the new unit.
      `${systemctl} restart intray`,
    ],
  };
}

/** The account, the state and the environment file stay: they hold what the user may still want. */
export function planUninstall({ isSystem, unit, enabled, systemctl }: Scope): Setup {
  refuseForeign(unit);
  if (!authorOf(unit)) return { changes: [], warnings: [`there is no unit at ${unit}`], next: [] };
  const paths = [
    // Once the unit is gone, "systemctl disable" may refuse to remove its link.
    ...(lstatSync(enabled, { throwIfNoEntry: false })?.isSymbolicLink() ? [enabled] : []),
    unit,
    ...(isSystem && authorOf(SYSUSERS) === 'intray' ? [SYSUSERS] : []),
  ];
  return {
    changes: paths.map((path) => ({ action: 'remove', path, perform: () => rmSync(path) })),
    warnings: [],
    next: [`${systemctl} stop intray`, `${systemctl} daemon-reload`],
  };
}

export function apply({ changes }: Setup, { isSystem }: Scope): void {
  for (const { action, path, perform } of changes) {
    try {
      perform();
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const fix = isSystem && codeOf(error) === 'EACCES' ? '. Run this with sudo' : '';
      throw new Refusal(`cannot ${action} ${path}: ${messageOf(error)}${fix}`, 1);
    }
  }
}

function hasAnyOwner(unit: string): boolean {
  return authorOf(unit) === 'intray' && readFileSync(unit, 'utf8').includes('CAP_DAC_OVERRIDE');
}

function preparations(config: Config): string[] {
  const make = (folder: string): string =>
    `sudo install -d -o ${SERVICE_USER} -g ${SERVICE_USER} -m ${folder === config.state ? '0700' : '2775'} ${shellWord(folder)}`;
  return ['sudo systemd-sysusers', ...missingFolders(config).map(make)];
}

function writing(path: string, text: string): Change {
  const perform = (): void => {
    refuseForeign(path);
    mkdirSync(dirname(path), { recursive: true });
    // Half a unit would be a service with half a sandbox.
    const temporary = `${path}.${process.pid}.tmp`;
    try {
      writeFileSync(temporary, text, { mode: 0o644, flag: 'wx', flush: true });
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  };
  return { action: 'write', path, perform };
}

function refuseForeign(path: string): void {
  if (authorOf(path) === 'other')
    throw new Refusal(`${path} was not written by intray, and is left as it is. Move it away first.`);
}

// A link is never ours: it is how a unit is masked.
function authorOf(path: string): 'intray' | 'other' | undefined {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  return stats && (stats.isFile() && readFileSync(path, 'utf8').startsWith(MARK) ? 'intray' : 'other');
}
