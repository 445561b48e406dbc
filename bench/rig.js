// What the benchmarks share: data, timing, and a daemon to talk to.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createCipheriv, hash } from 'node:crypto';
import { once } from 'node:events';
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export const INTRAY = [process.execPath, join(import.meta.dirname, '../dist/intray.js')];
export const EXTENSIONS = ['pdf', 'jpg', 'mp4', 'txt', 'mp3', 'docx', 'png', 'csv'];
export const BY_EXTENSION = { name: 'by extension', then: { move: '{{ ext }}' } };
export const SETTLE_MS = 2000;

/** Bytes that do not compress, the same for the same seed. Each call gives the next ones. */
export function noise(seed) {
  const cipher = createCipheriv('aes-128-ctr', hash('md5', String(seed), 'buffer'), Buffer.alloc(16));
  return (size) => cipher.update(Buffer.alloc(size));
}

export function writeFiles(folder, count, size, prefix = 'file') {
  mkdirSync(folder, { recursive: true });
  const next = noise(prefix);
  for (let index = 0; index < count; index++) {
    writeFileSync(join(folder, `${prefix}-${index}.${EXTENSIONS[index % EXTENSIONS.length]}`), next(size));
  }
}

/** Lines like those of a log, which gzip takes to about a fifth. */
export function writeText(path, megabytes) {
  const next = noise('text');
  const words = Array.from({ length: 4096 }, (_, index) => next(2 + (index % 4)).toString('hex'));
  const fd = openSync(path, 'w');
  for (let written = 0; written < megabytes; written++) {
    const picks = next(200_000);
    const lines = Array.from({ length: 20_000 }, (_, line) => {
      const some = [0, 2, 4, 6, 8].map(
        (at) => words[picks.readUInt16LE(line * 10 + at) % (at < 4 ? 16 : 4096)],
      );
      return `2026-01-05T09:30:${line % 60} INFO request ${some.join(' ')}\n`;
    });
    writeFileSync(fd, Buffer.from(lines.join('')).subarray(0, 1e6));
  }
  closeSync(fd);
}

/** Flushes what was written, and lets it settle, so that neither side pays for the set-up. */
export async function settle() {
  await Promise.all([sleep(SETTLE_MS + 50), execFileSync('sync')]);
}

/** Empties a folder, and writes a configuration with the default settings into it. */
export function configure(root, rules, { keep = [], ...inbox } = {}) {
  mkdirSync(root, { recursive: true });
  for (const name of readdirSync(root))
    if (!keep.includes(name)) rmSync(join(root, name), { recursive: true });
  mkdirSync(join(root, 'in'), { recursive: true });
  const config = { state: 'state', inboxes: [{ path: 'in', into: 'out', rules, ...inbox }] };
  writeFileSync(join(root, 'intray.yaml'), JSON.stringify(config));
}

// Bare, because a variable such as NODE_EXTRA_CA_CERTS triples the time that Node takes to start.
function environment(root) {
  const config = join(root, 'intray.yaml');
  return {
    PATH: process.env.PATH,
    HOME: root,
    LC_ALL: 'C',
    INTRAY_CONFIG: existsSync(config) ? config : undefined,
  };
}

/** Runs a command to its end, with its output in a file. */
export function timed(root, command, exitCode = 0) {
  const [output, usage] = [join(root, 'output'), join(root, 'usage')];
  const fd = openSync(output, 'w');
  const started = performance.now();
  const { status, stderr } = spawnSync('/usr/bin/time', ['-qf', '%M', '-o', usage, ...command], {
    cwd: root,
    env: environment(root),
    stdio: ['ignore', fd, 'pipe'],
  });
  const seconds = (performance.now() - started) / 1000;
  closeSync(fd);
  check(status === exitCode, `${command.join(' ')} failed: ${stderr}`);
  const text = readFileSync(output, 'utf8');
  return {
    seconds,
    peakMiB: Number(readFileSync(usage, 'utf8')) / 1024,
    output: text,
    lines: text.split('\n').slice(0, -1),
  };
}

/** Runs the contestants in turn, several times. Each gives what `timed` does. */
export async function race(times, ours, peer) {
  const runs = { ours: [], peer: [] };
  for (let round = 0; round < times; round++) {
    if (peer) runs.peer.push((await peer()).seconds);
    const { seconds, peakMiB } = await ours();
    runs.ours.push({ seconds, peakMiB });
  }
  const result = {
    ours: median(runs.ours.map(({ seconds }) => seconds)),
    peakMiB: median(runs.ours.map(({ peakMiB }) => peakMiB)),
  };
  return peer ? { ...result, peer: median(runs.peer), ratio: result.ours / median(runs.peer) } : result;
}

export function median(values) {
  return percentile(values, 0.5);
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export function countFiles(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
    .length;
}

export function check(isTrue, message) {
  if (!isTrue) throw new Error(message);
}

/** Starts `intray watch`, and resolves once it is ready. */
export async function watch(root, onRecord) {
  const daemon = launch(root, onRecord);
  await daemon.ready;
  return daemon;
}

export function launch(root, onRecord = () => undefined) {
  const child = spawn(INTRAY[0], [INTRAY[1], 'watch'], {
    env: environment(root),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'close');
  const daemon = { child, ended, done: 0, stop: (signal = 'SIGTERM') => (child.kill(signal), ended) };
  let wanted;
  daemon.until = (count) => daemon.done >= count || new Promise((resolve) => (wanted = { count, resolve }));
  daemon.ready = new Promise((ready, fail) => {
    ended.then(() => fail(new Error('the daemon ended before it was ready')), fail);
    createInterface({ input: child.stdout }).on('line', (text) => {
      // A kill can cut the last line short.
      const line = text.endsWith('}') ? JSON.parse(text) : {};
      if (line.msg === 'ready') ready();
      if (line.status !== 'done') return;
      onRecord(line);
      if (++daemon.done === wanted?.count) wanted.resolve();
    });
  });
  daemon.ready.catch(() => undefined);
  return daemon;
}
