import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN } from '../../support/intray.ts';
import { scratch } from '../../support/tree.ts';

export const NOBODY = 65534;

export function shipped(name: string) {
  return readFileSync(join(import.meta.dirname, '../../../systemd', name), 'utf8');
}

export function valuesOf(unit: string, key: string) {
  return unit.split('\n').flatMap((line) => (line.startsWith(`${key}=`) ? line.slice(key.length + 1) : []));
}

/** Has systemd-analyze read a unit's text. */
function analyze(unit: string, args: string[], env = {}) {
  const folder = scratch({ 'intray.service': unit });
  const { status, stdout, stderr } = spawnSync('systemd-analyze', [...args, join(folder, 'intray.service')], {
    encoding: 'utf8',
    env: { ...process.env, XDG_RUNTIME_DIR: folder, ...env },
  });
  return { status, output: stdout + stderr };
}

export function verify(unit: string, kind: string, env = {}) {
  return analyze(unit, ['verify', '--recursive-errors=no', `--${kind}`], env);
}

export function exposure(unit: string) {
  const { output } = analyze(unit, ['security', '--offline=true']);
  return Number(/Overall exposure level for \S+ ([\d.]+)/.exec(output)?.[1]);
}

/** A command prefix that leaves only the given capabilities to a user who owns nothing. */
export function asNobody(capabilities: string[]) {
  const set = ['-all', ...capabilities.map((name) => name.toLowerCase().replace('cap_', '+'))].join();
  return [
    ...withReachableCheckout(),
    'setpriv',
    ...[`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups', '--no-new-privs'],
    ...[`--bounding-set=${set}`, `--inh-caps=${set}`, `--ambient-caps=${set}`],
  ];
}

/** The checkout may lie in a folder that only root can enter, so the program is started from a second mount of it. */
function withReachableCheckout() {
  const reachable = scratch();
  const script =
    'from=$1 to=$2; shift 2; for word; do shift; [ "$word" = "$from" ] && word=$to; set -- "$@" "$word"; done; exec "$@"';
  const swapProgram = ['sh', '-c', script, 'sh', BIN, join(reachable, 'dist/intray.js')];
  return [...withMounts(['rbind,ro', join(BIN, '../..'), reachable]), ...swapProgram];
}

/** A command prefix that makes bind mounts which nothing else sees: each is `[options, source, target]`. */
export function withMounts(...mounts: [string, string, string][]) {
  const script = 'while [ "$1" != -- ]; do mount -o "$1" "$2" "$3" || exit; shift 3; done; shift; exec "$@"';
  return ['unshare', '--mount', '--propagation=private', 'sh', '-c', script, 'sh', ...mounts.flat(), '--'];
}
