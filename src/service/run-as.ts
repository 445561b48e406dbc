import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { cString, libc } from '../disk/libc.ts';
import { Refusal } from '../text/errors.ts';
import { isWithin } from '../text/names.ts';
import { canRead } from './systemd/advice.ts';
import { savedVariables } from './systemd/environment.ts';
import { scopeOf, SERVICE_HOME } from './systemd/scope.ts';

const F_SETFD = 2;
const SHARED_UMASK = '0002';
// Those that a unit of ours may have, with their bits.
const CAPABILITIES = { chown: 0n, dac_override: 1n, dac_read_search: 2n, fowner: 3n, lease: 28n };

interface Owner {
  state: string;
  uid: number;
  gid: number;
}

/** Replaces this process with the same command, run with the rights that the owner's daemon has. */
export function runAs({ state, uid, gid }: Owner, config: string | undefined): never {
  const [name, , , group = String(gid), , home] = output('getent', 'passwd', String(uid)).split(':');
  const unit = unitOf(name);
  const groups = words(name ? output('id', '-G', name) : group);
  const wanted = ['lease', ...words(unit?.AmbientCapabilities).map((each) => each.replace('cap_', ''))];
  const program = [process.execPath, ...process.argv.slice(1, 2)];
  // Root's copy of intray may lie in a folder that only root can enter.
  if (!program.every((path) => canRead(path, { uid, groups: groups.map(Number) })))
    wanted.push('dac_read_search');
  const capabilities = ['-all', ...held(wanted).map((each) => `+${each}`)].join();

  const hasHome = home !== undefined && existsSync(home);
  const isPerson = hasHome && home !== SERVICE_HOME && isWithin(home, state);
  if (!isPerson) process.umask(unit?.UMask ?? SHARED_UMASK);
  for (const variable of Object.keys(process.env))
    if (variable.startsWith('XDG_')) Reflect.deleteProperty(process.env, variable);
  Object.assign(
    process.env,
    name && { USER: name, LOGNAME: name },
    hasHome && { HOME: home },
    unit && savedVariables(scopeOf(true).environment),
    // Under another HOME, the usual places are others.
    { STATE_DIRECTORY: state, INTRAY_CONFIG: config ?? '' },
  );
  exec([
    ...['setpriv', `--reuid=${uid}`, `--regid=${group}`],
    `--groups=${[...groups, ...words(unit?.SupplementaryGroups)].join()}`,
    ...[`--inh-caps=${capabilities}`, `--ambient-caps=${capabilities}`, '--no-new-privs'],
    // Without this, access() answers as if there were no capabilities.
    ...(wanted.length > 1 ? ['--securebits=+no_setuid_fixup'] : []),
    ...[process.execPath, ...process.execArgv, ...process.argv.slice(1)],
  ]);
  const user = name || `'#${uid}'`;
  throw new Refusal(
    `${state} is another user's, and root needs setpriv (Debian's util-linux) to act as that user. Run this with "sudo -u ${user}"`,
  );
}

/** The system unit's settings with its drop-ins, if it runs as this user. */
function unitOf(user: string | undefined): Record<string, string | undefined> | undefined {
  const properties = '--property=User,UMask,AmbientCapabilities,SupplementaryGroups';
  const lines = output('systemctl', 'show', 'intray.service', properties).split('\n');
  const unit = Object.fromEntries(lines.map((line) => line.split('=') as [string, string]));
  return user && unit.User === user ? unit : undefined;
}

/** In a container, even root may lack some. */
function held(wanted: string[]): string[] {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const bits = BigInt(`0x${/^CapPrm:\s*(\w+)/m.exec(status)?.[1] ?? 0}`);
  return Object.entries(CAPABILITIES).flatMap(([name, bit]) =>
    wanted.includes(name) && (bits >> bit) & 1n ? name : [],
  );
}

/** Returns only if it fails. Node cannot keep a capability across setuid, and a parent would get signals twice. */
function exec(argv: string[]): void {
  const fcntl = libc('int fcntl(int fd, int command, int flags)');
  const strdup = libc('uintptr_t strdup(const void *text)');
  const execvp = libc('int execvp(const void *file, const void *argv)');
  if (!fcntl || !strdup || !execvp) return;
  // Node has marked these to be closed.
  for (const fd of [0, 1, 2]) fcntl(fd, F_SETFD, 0);
  const addresses = [...argv.map((word) => strdup(cString(word))), 0];
  const pointers = process.arch.includes('64')
    ? BigUint64Array.from(addresses, BigInt)
    : Uint32Array.from(addresses);
  execvp(cString(argv[0] ?? ''), Buffer.from(pointers.buffer));
}

function output(program: string, ...args: string[]): string {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', timeout: 30_000 });
  return status === 0 ? stdout.trim() : '';
}

function words(text = ''): string[] {
  return text.split(' ').filter(Boolean);
}
