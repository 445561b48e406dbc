import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { packageFile } from '../../text/package.ts';
import { SERVICE_USER } from './scope.ts';

/** What a unit depends on, beside the configuration. */
export interface Host {
  node: string;
  intray: string;
  env: NodeJS.ProcessEnv;
  /** Absent where systemd is not installed. */
  systemdVersion?: number;
  /** The system service's user, once it has been made. */
  account?: Account;
}

export interface Account {
  uid: number;
  groups: number[];
}

export function thisHost(): Host {
  const [systemdVersion] = numbersFrom('systemd-analyze', '--version');
  const [uid] = numbersFrom('id', '-u', SERVICE_USER);
  return {
    node: process.execPath,
    intray: realpathSync(packageFile('dist/intray.js')),
    env: process.env,
    systemdVersion,
    account: uid === undefined ? undefined : { uid, groups: numbersFrom('id', '-G', SERVICE_USER) },
  };
}

function numbersFrom(program: string, ...args: string[]): number[] {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', timeout: 10_000 });
  return status === 0 ? (stdout.match(/\d+/g) ?? []).map(Number) : [];
}
