import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../../config/config.ts';
import { rootSharesState } from '../../config/locate.ts';
import { findState } from '../../config/state.ts';
import { realPath } from '../../disk/mounts.ts';
import { isWithin } from '../../text/names.ts';
import { hardLinkRoots, outermost, programsOf, workFolders } from './folders.ts';
import type { Account, Host } from './host.ts';
import { SERVICE_HOME, SERVICE_USER } from './scope.ts';

const [READ, WRITE, ENTER] = [4, 2, 1];

/** What works from this shell, but would not in the system service. */
export function systemWarnings(config: Config, host: Host, anyOwner = false): string[] {
  const folders = workFolders(config);
  const notifies = config.inboxes.some(({ rules }) =>
    rules.some(({ steps }) => steps.some(({ action }) => action === 'notify')),
  );
  const port = config.web?.listen?.port ?? 0;
  return [
    ...(anyOwner
      ? []
      : [...unreadable(config, host), ...unwritable([config.state, ...folders], host.account)]),
    ...outermost(folders.filter((folder) => isWithin(SERVICE_HOME, folder))).map(
      (folder) =>
        `${folder} is in the service's own home, which is what ~ means to it, and is closed to other users. Write the path out in full`,
    ),
    ...(findsState(config, host.env)
      ? []
      : [
          `"sudo intray status", "log" and "undo" would not find the service's state. Put "state: ${config.state}" into ${config.file}`,
        ]),
    ...(hardLinkRoots(config).includes('/')
      ? [
          'a hard link cannot be made in the sandbox between folders that share only /. Put both below one folder',
        ]
      : []),
    ...(port > 0 && port < 1024
      ? [`the service may not listen on port ${port}. Choose one from 1024 up`]
      : []),
    ...(notifies
      ? ['"notify" will fail, as a system service has no desktop. Use "webhook", or a user service']
      : []),
  ];
}

/** The folders that the service cannot make for itself, because it may write only inside them. */
export function missingFolders(config: Config): string[] {
  return outermost([config.state, ...workFolders(config)]).filter(
    (folder) => !isWithin(SERVICE_HOME, folder) && !existsSync(folder),
  );
}

function unreadable(config: Config, { node, intray, account }: Host): string[] {
  const elsewhere = 'Install it for all users, such as below /usr/local';
  const check = (path: string, mode: number, fix: string): string[] => {
    const closed = obstacle(path, mode, account);
    return closed ? [`the user ${SERVICE_USER} cannot read ${path}${because(closed, path)}. ${fix}`] : [];
  };
  return [
    ...check(node, ENTER, elsewhere),
    ...check(intray, READ, elsewhere),
    ...programsOf(config).flatMap((program) => check(program, ENTER, elsewhere)),
    ...config.sources.flatMap((file) => check(file, READ, 'Keep the configuration in /etc/intray, readable')),
  ];
}

function unwritable(folders: string[], account: Account | undefined): string[] {
  return folders
    .filter((folder) => !isWithin(SERVICE_HOME, folder))
    .flatMap((folder) => {
      const closed = obstacle(folder, READ | WRITE | ENTER, account);
      return closed
        ? `the user ${SERVICE_USER} cannot write to ${folder}${because(closed, folder)}. Give it access through a group or an ACL`
        : [];
    });
}

function because(closed: string, path: string): string {
  return closed === path ? ', going by its mode' : `, going by the mode of ${closed}`;
}

export function canRead(path: string, account: Account): boolean {
  return obstacle(path, READ, account) === undefined;
}

/** The outermost part of a path whose mode shuts the account out. One that is yet to be made owns nothing. */
function obstacle(path: string, wanted: number, account: Account | undefined): string | undefined {
  const real = realPath(path);
  const above = real === '/' ? undefined : obstacle(dirname(real), ENTER, account);
  if (above !== undefined || !existsSync(real)) return above;
  const { uid, gid, mode } = statSync(real);
  const shift = uid === account?.uid ? 6 : account?.groups.includes(gid) ? 3 : 0;
  return ((mode >> shift) & wanted) === wanted ? undefined : real;
}

function findsState({ file, state }: Config, { HOME }: NodeJS.ProcessEnv): boolean {
  try {
    // sudo passes on next to no variables.
    return findState(file, { HOME }) === state || (state === SERVICE_HOME && rootSharesState({ HOME }, file));
  } catch {
    return false;
  }
}
