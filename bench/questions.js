// find, dupes, usage and diff, each against the program that people use today.
import { spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { check, INTRAY, noise, race, timed } from './rig.js';

const MANY = 500_000;
const MOST_MIB = 400;

export const rows = [
  {
    name: 'dupes, 60,000 files of over 2 GB in all',
    target: 'no slower than jdupes',
    async measure(scratch) {
      const result = await contest(scratch, 7, dupes(built(scratch, 'mixed', writeMixed)));
      return { ...result, met: result.ratio <= 1 };
    },
  },
  manyRow('find --sort size', 1.5, (folder) => ({
    ours: ['find', folder, '--sort', 'size'],
    ourAnswer: (found) => found.map(({ size, path }) => `${size} ${path}`),
    peer: ['sh', '-c', 'find "$1" -type f -printf "%s %p\\n" | sort -k1,1nr -k2', 'sh', folder],
    peerAnswer: linesOf,
  })),
  manyRow('dupes', 1, dupes),
  manyRow('usage', 1.5, (folder) => ({
    ours: ['usage', folder],
    ourAnswer: ([whole]) => [whole.files, whole.bytes],
    peer: ['find', folder, '-type', 'f', '-printf', '%s\\n'],
    peerAnswer: (text) => [linesOf(text).length, linesOf(text).reduce((sum, size) => sum + Number(size), 0)],
  })),
  manyRow('diff', undefined, (folder, scratch) => {
    const edited = built(scratch, 'edited', (root) => writeMany(root, 1000));
    return {
      ours: ['diff', folder, edited],
      ourAnswer: (found) => found.map(({ path }) => `Files ${folder}/${path} and ${edited}/${path} differ`),
      peer: ['diff', '-rq', folder, edited],
      peerAnswer: linesOf,
      exitCode: 1,
    };
  }),
];

function manyRow(command, mostRatio, rivals) {
  return {
    name: `${command}, ${MANY.toLocaleString('en')} files`,
    target: `${mostRatio ? `at most ${mostRatio} x, and ` : ''}under ${MOST_MIB} MiB`,
    async measure(scratch) {
      const result = await contest(
        scratch,
        mostRatio ? 5 : 1,
        rivals(built(scratch, 'many', writeMany), scratch),
      );
      return { ...result, met: result.peakMiB < MOST_MIB && result.ratio <= (mostRatio ?? Infinity) };
    },
  };
}

function dupes(folder) {
  const canonical = (groups) => groups.map((paths) => paths.toSorted().join('\n')).sort();
  return {
    ours: ['dupes', folder],
    ourAnswer: (groups) => canonical(groups.map(({ paths }) => paths)),
    peer: ['jdupes', '--recurse', '--quiet', folder],
    peerAnswer: (text) => canonical(text.split('\n\n').filter(Boolean).map(linesOf)),
  };
}

/** A race in which the two must give the same answer. */
function contest(scratch, rounds, { ours, ourAnswer, peer, peerAnswer, exitCode = 0 }) {
  let expected;
  const theirs = () => {
    const result = timed(scratch, peer, exitCode);
    expected = peerAnswer(result.output).join('\0');
    return result;
  };
  const mine = () => {
    const result = timed(scratch, [...INTRAY, ...ours, '--json'], exitCode);
    const answer = ourAnswer(result.lines.map((line) => JSON.parse(line)));
    check(
      answer.length > 0 && answer.join('\0') === expected,
      `intray ${ours[0]} and its peer gave different answers, or none`,
    );
    return result;
  };
  return race(rounds, mine, theirs);
}

function linesOf(text) {
  return text.split('\n').filter(Boolean);
}

/** Rows that are given the same scratch folder share their trees, which none of them changes. */
function built(scratch, name, write) {
  const root = join(realpathSync(scratch), name);
  if (existsSync(root)) return root;
  rmSync(`${root}.part`, { recursive: true, force: true });
  write(`${root}.part`);
  renameSync(`${root}.part`, root);
  // Or the kernel would write it out during the measurement.
  spawnSync('sync', ['--file-system', root]);
  return root;
}

/** Many small files and a few large. A third are copies, and one in thirty is a copy but for its last byte. */
function writeMixed(root) {
  const originals = [];
  let total = 0;
  for (let index = 0; index < 60_000; index++) {
    const kind = chance('kind', index);
    const isCopy = index > 0 && kind < 11 / 30;
    const seed = isCopy ? originals[Math.floor(chance('source', index) * originals.length)] : index;
    if (!isCopy) originals.push(seed);
    const [least, most] = chance('large', seed) < 0.003 ? [1e6, 16e6] : [200, 130e3];
    const bytes = noise(seed)(Math.round(least * (most / least) ** chance('size', seed)));
    if (isCopy && kind < 1 / 30) bytes[bytes.length - 1] ^= 1;
    put(join(root, `shelf-${index % 30}/box-${index % 600}/item-${index}.bin`), bytes);
    total += bytes.length;
  }
  if (total < 2e9) throw new Error(`the tree holds only ${total} bytes`);
}

/** Every file shares its size with others and two in five have a copy, so that dupes must hold them all. */
function writeMany(root, editEvery = Infinity) {
  for (let index = 0; index < MANY; index++) {
    const seed = index % 400_000;
    const text = `${(index + 1) % editEvery === 0 ? 'edit' : 'note'} ${seed}\n`.padEnd(20 + (seed % 2000));
    const folder = `projects-${Math.floor(index / 10_000)}/collection-${Math.floor(index / 200)}`;
    put(join(root, folder, `scanned-document-${index}.${['pdf', 'jpg', 'txt'][index % 3]}`), text);
  }
}

function put(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

/** From 0 up to 1, and the same on every run. */
function chance(topic, index) {
  return hash('sha256', `${topic} ${index}`, 'buffer').readUInt32BE() / 2 ** 32;
}
