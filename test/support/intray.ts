import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { readTree, scratch, type Tree, writeTree } from './tree.ts';

export const BIN = join(import.meta.dirname, '../../dist/intray.js');

export interface Launch {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** A command to run it under, such as `setpriv` or `unshare`. */
  under?: string[];
}

/** Starts the built program. It is killed when the test ends. */
export function launch(args: string[], { cwd, env, under = [] }: Launch = {}) {
  const [program, ...rest] = [...under, process.execPath, BIN, ...args];
  const child = spawn(program, rest, {
    cwd,
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (chunk) => (output.stdout += chunk));
  child.stderr.setEncoding('utf8').on('data', (chunk) => (output.stderr += chunk));
  const lines = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line));
  const ended = once(child, 'close').then(([code]) => ({
    code,
    ...output,
    get lines() {
      return lines();
    },
  }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });
  return { child, output, lines, ended };
}

/** Runs the built program to its end. `lines` is its output as JSON. */
export function intray(args: string[], options?: Launch) {
  return launch(args, options).ended;
}

/** Waits until a check stops throwing. */
export function eventually<T>(check: () => T | Promise<T>) {
  return vi.waitFor(check, { timeout: 30_000, interval: 25 });
}

/**
 * A folder with its own HOME, a state folder, and a configuration for one inbox `in` that files into `out`
 * without settling. `inbox` adds to or replaces those settings, and `top` those of the whole file.
 */
export function workspace(inbox: object, files: Tree = {}, top: object = {}) {
  const root = scratch({ 'in/': '', 'home/': '' });
  const path = (name: string) => join(root, name);
  const config = path('intray.yaml');
  const configure = (settings: object, whole = top) =>
    writeFileSync(
      config,
      stringify({
        state: 'state',
        inboxes: [{ path: 'in', into: 'out', settle: '0s', ...settings }],
        ...whole,
      }),
    );
  configure(inbox);
  writeTree(path('in'), files);
  const options: Launch & { env: Record<string, string> } = {
    cwd: root,
    env: { HOME: path('home'), INTRAY_CONFIG: config },
  };
  const cli = (...args: string[]) => intray(args, options);

  return {
    root,
    path,
    config,
    configure,
    /** Change it to change how later commands are started. */
    options,
    cli,
    run: (...args: string[]) => cli('run', '--json', ...args),
    log: async (...args: string[]) => (await cli('log', '--json', ...args)).lines,
    status: async () => (await cli('status', '--json')).lines[0],
    drop: (tree: Tree) => writeTree(path('in'), tree),
    /** All that is in a folder; by default, all but the configuration, the state and HOME. */
    tree: (folder?: string) =>
      folder
        ? readTree(path(folder))
        : Object.fromEntries(
            Object.entries(readTree(root)).filter(
              ([name]) => !/^(state\/|home\/|intray\.yaml$|in\/$)/.test(name),
            ),
          ),
    /** Starts the daemon, and waits until it is ready. */
    watch: async () => {
      const daemon = launch(['watch'], options);
      const said = (pattern: RegExp) =>
        eventually(() => {
          const line = daemon.lines().find(({ msg }) => pattern.test(msg));
          if (!line)
            throw new Error(`it has not said ${pattern}:\n${daemon.output.stdout}${daemon.output.stderr}`);
          return line;
        });
      await said(/^ready$/);
      const stop = (signal: NodeJS.Signals = 'SIGTERM') => (daemon.child.kill(signal), daemon.ended);
      return { ...daemon, said, stop, records: () => daemon.lines().filter(({ action }) => action) };
    },
  };
}

/** The simplest rules: every file goes straight into `out`. */
export const MOVE_ALL = [{ name: 'all', then: { move: '.' } }];
