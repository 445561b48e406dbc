import { execFileSync, spawnSync } from 'node:child_process';
import { createCipheriv, hash } from 'node:crypto';
import { chmodSync, linkSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import type { Observer } from '../../src/query/observer.ts';
import { fromBytes } from '../../src/text/bytes.ts';
import { DAY } from '../../src/text/units.ts';
import { BIN, type Launch } from '../support/intray.ts';
import { WITHOUT_PRIVILEGE } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';
import { scratch, type Tree } from '../support/tree.ts';

export const NOT_UTF8 = 'caf\udce9.txt';

/** The same bytes for the same seed. */
export function noise(seed: string | number, length: number) {
  const key = hash('sha256', String(seed), 'buffer');
  return createCipheriv('aes-256-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** A folder with awkward names, links and a pipe, beside these files. */
export function mess(more: Tree = {}) {
  const root = scratch({
    'a/Report.PDF': noise(1, 3000),
    'a/b/c/deep.pdf': noise(2, 20_000),
    'a/empty.txt': '',
    '.hidden/.secret': 'hidden',
    'movie.mp4.part': noise(3, 50_000),
    'line\nbreak\x1b[31m.txt': 'break',
    [NOT_UTF8]: 'coffee',
    'nothing/': '',
    ...more,
  });
  symlinkSync('a', join(root, 'folder-link'));
  symlinkSync('a/Report.PDF', join(root, 'file-link.pdf'));
  symlinkSync('nowhere', join(root, 'broken-link'));
  linkSync(join(root, 'a/Report.PDF'), join(root, 'a/b/hard.pdf'));
  execFileSync('mkfifo', [join(root, 'pipe')]);
  return root;
}

export function age(path: string, days: number) {
  const time = new Date(Date.now() - days * DAY);
  utimesSync(path, time, time);
}

/** What a program prints, with bytes that are not UTF-8 kept. */
export function outputOf(program: string, ...args: string[]) {
  const env = { ...process.env, LC_ALL: 'C', NODE_EXTRA_CA_CERTS: undefined };
  return fromBytes(spawnSync(program, args, { env, maxBuffer: Infinity }).stdout);
}

/** Runs a line of bash in which `intray` is the built program and `$1` the folder. */
export function shell(line: string, folder: string) {
  const definition = `intray() { "${process.execPath}" "${BIN}" "$@"; }`;
  return outputOf('bash', '-c', `${definition}; ${line}`, 'bash', folder);
}

/** Takes all permissions from these paths, and gives the way to start a program that this holds for. */
export function lock(context: TestContext, ...paths: string[]): Launch {
  for (const path of paths) chmodSync(path, 0);
  onTestFinished(() => paths.forEach((path) => chmodSync(path, 0o700)));
  if (process.getuid?.() !== 0) return {};
  needs(context, 'setpriv');
  return { under: WITHOUT_PRIVILEGE };
}

export function observing(progress: () => void = () => undefined) {
  const warnings: string[] = [];
  const observer: Observer = { warn: (path, reason) => warnings.push(`${path}: ${reason}`), progress };
  return { observer, warnings };
}
