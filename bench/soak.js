// node bench/soak.js [KILLS] [POWER_CUTS] [SEED], as root.
// Kills the daemon, and cuts the power of its disks, at random moments of real work. After each blow nothing may
// be lost or torn. After every few the daemon may finish, and each file must then be filed exactly once.
import { execFileSync, spawnSync } from 'node:child_process';
import { hash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import koffi from 'koffi';
import { check, configure, INTRAY, launch, noise, timed } from './rig.js';

const [KILLS = 1000, POWER_CUTS = 50, SEED = 1] = process.argv.slice(2).map(Number);
const BLOWS_A_ROUND = 10;
const ITEMS = 32;
const LONGEST_PAUSE_MS = 60;
const scratch = mkdtempSync(join(tmpdir(), 'intray-soak-'));
const [near, far] = [join(scratch, 'near'), join(scratch, 'far')];
const [root, other] = [join(near, 'work'), join(far, 'work')];
const bytes = noise(SEED);
const random = (below) => bytes(4).readUInt32LE() % below;

/** For each kind of file: its actions, and how many copies of it there are to be in the end. */
const KINDS = {
  move: [[{ move: 'moved/{{ size | modulo: 5 }}' }], 1],
  across: [[{ move: join(other, 'across') }], 1],
  compress: [[{ compress: 'packed' }], 1],
  chain: [
    [{ copy: join(other, 'backup') }, { rename: 'new {{ name }}' }, { compress: join(other, 'chained') }],
    2,
  ],
  replace: [
    [{ move: { to: join(other, 'latest'), as: '{{ size | modulo: 3 }}', on_conflict: 'replace' } }],
    1,
  ],
  trash: [['trash'], 1],
  extract: [[{ extract: 'unpacked' }], 2],
  folder: [[{ move: join(other, 'folders') }], 1],
};
const RULES = Object.entries(KINDS).map(([name, [then]]) => ({ name, when: { name: `${name}-*` }, then }));
const totals = {
  kills: 0,
  powerCuts: 0,
  files: 0,
  lost: 0,
  torn: 0,
  doubled: 0,
  misrecorded: 0,
  leftOver: 0,
};

try {
  for (const disk of [near, far]) {
    mkdirSync(disk);
    execFileSync('sh', [
      '-c',
      'truncate -s 1G "$1.img" && mkfs.ext4 -q "$1.img" && mount -o loop "$1.img" "$1"',
      'sh',
      disk,
    ]);
  }
  while (totals.kills < KILLS || totals.powerCuts < POWER_CUTS) {
    await round();
    console.error(JSON.stringify(totals));
  }
} finally {
  for (const disk of [near, far]) spawnSync('umount', ['--lazy', disk]);
  rmSync(scratch, { recursive: true, force: true });
}
console.log(JSON.stringify(totals));
process.exitCode = Math.min(
  1,
  totals.lost + totals.torn + totals.doubled + totals.misrecorded + totals.leftOver,
);

async function round() {
  for (const disk of [near, far])
    for (const name of readdirSync(disk)) rmSync(join(disk, name), { recursive: true });
  configure(root, RULES, { settle: '0s', folders: 'whole' });
  mkdirSync(other);
  const [contents, items] = [new Map(), new Map()];
  for (
    let blow = 0;
    blow < BLOWS_A_ROUND && (totals.kills < KILLS || totals.powerCuts < POWER_CUTS);
    blow++
  ) {
    deliver(contents, items);
    const daemon = launch(root);
    // One blow in five aims at recovery, which begins once the journal is open and ends before the daemon is ready.
    if (blow > 0 && random(5) === 0) await journalOpened(daemon).then(() => sleep(random(LONGEST_PAUSE_MS)));
    else await someWork(daemon).then(() => sleep(random(LONGEST_PAUSE_MS)));
    const cutsPower =
      totals.powerCuts < POWER_CUTS && (totals.kills >= KILLS || random(KILLS + POWER_CUTS) < POWER_CUTS);
    if (cutsPower) await cutPower(daemon);
    else await daemon.stop('SIGKILL');
    // A blow that came after all was done proves nothing, and is not counted.
    if (readdirSync(join(root, 'in')).length > 0) totals[cutsPower ? 'powerCuts' : 'kills']++;
    const found = census(contents);
    for (const sum of contents.keys()) if (!found.has(sum)) report('lost', sum);
  }
  timed(root, [...INTRAY, 'run']);
  const found = census(contents, true);
  for (const [sum, copies] of contents) {
    if (found.get(sum) !== copies) report((found.get(sum) ?? 0) < copies ? 'lost' : 'doubled', sum);
  }
  auditRecords(items);
  totals.files += contents.size;
}

/** Tops the inbox up with files of unique content, safely on the disk as a sender would leave them. */
function deliver(contents, items) {
  for (let count = readdirSync(join(root, 'in')).length; count < ITEMS; count++) {
    const kind = Object.keys(KINDS)[random(Object.keys(KINDS).length)];
    const name = `${kind}-${items.size}${kind === 'extract' ? '.gz' : ''}`;
    items.set(name, kind);
    for (const inner of kind === 'folder' ? ['a', 'deep/b'] : ['']) {
      const content = Buffer.concat([
        Buffer.from('content '),
        bytes(random(40) === 0 ? 1_500_000 : 16 + random(30_000)),
      ]);
      const path = join(root, 'in', name, inner);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, kind === 'extract' ? gzipSync(content) : content);
      contents.set(hash('sha256', content), KINDS[kind][1]);
    }
  }
  execFileSync('sync', ['-f', root, other]);
}

/** Counted in records, so that the blows fall all through the work on a slow machine and a fast one alike. */
async function someWork(daemon) {
  await daemon.ready;
  await Promise.race([
    daemon.until(Math.max(0, random(ITEMS) - ITEMS / 4)),
    sleep(2000, undefined, { ref: false }),
  ]);
}

async function journalOpened({ child }) {
  const isOpen = () =>
    spawnSync('ls', ['-l', `/proc/${child.pid}/fd`], { encoding: 'utf8' }).stdout.includes('journal.db');
  while (child.exitCode === null && !isOpen()) await sleep(1);
}

/** Both disks drop all that has not been flushed, in the same instant as the process ends. */
async function cutPower(daemon) {
  const ioctl = koffi
    .load('libc.so.6')
    .func('int ioctl(int fd, unsigned long request, const void *argument)');
  const [SHUT_DOWN, WITHOUT_FLUSH] = [0x8004587d, Buffer.of(2, 0, 0, 0)];
  daemon.child.kill('SIGSTOP');
  for (const disk of [near, far]) {
    const fd = openSync(disk, 'r');
    check(ioctl(fd, SHUT_DOWN, WITHOUT_FLUSH) === 0, 'the file system did not shut down');
    closeSync(fd);
  }
  await daemon.stop('SIGKILL');
  for (const disk of [near, far])
    execFileSync('sh', ['-c', 'umount "$1" && mount -o loop "$1.img" "$1"', 'sh', disk]);
}

/** How many whole copies there are of each content. Anything else under a final name is torn. */
function census(contents, isFinal = false) {
  const found = new Map();
  const places = [join(root, 'in'), join(root, 'out'), join(root, '.local'), far].filter((place) =>
    existsSync(place),
  );
  for (const entry of places.flatMap((place) =>
    readdirSync(place, { recursive: true, withFileTypes: true }),
  )) {
    const path = join(entry.parentPath, entry.name);
    if (isFinal && (path.includes('.intray-') || path.startsWith(join(root, 'in/'))))
      report('leftOver', path);
    if (!entry.isFile() || path.endsWith('.trashinfo') || /\.intray-[^/]*\.tmp/.test(path)) continue;
    const sum = hash('sha256', unpacked(readFileSync(path)));
    if (contents.has(sum)) found.set(sum, (found.get(sum) ?? 0) + 1);
    else report('torn', path);
  }
  return found;
}

function unpacked(content) {
  try {
    return content[0] === 0x1f ? gunzipSync(content) : content;
  } catch {
    return content;
  }
}

/** Each action of each item is on record once, and what is filed has the hash that the journal says. */
function auditRecords(items) {
  const records = timed(root, [...INTRAY, 'log', '--json']).lines.map((line) => JSON.parse(line));
  const actions = new Map();
  for (const { from, action, status } of records) {
    const name = basename(from).replace(/^new /, '');
    if (status !== 'done') report('misrecorded', `${action} of ${from} ${status}`);
    if (items.has(name)) actions.set(name, [...(actions.get(name) ?? []), action]);
  }
  for (const [name, kind] of items) {
    const expected =
      kind === 'extract'
        ? ['extract', 'trash']
        : KINDS[kind][0].map((step) => (typeof step === 'string' ? step : Object.keys(step)[0]));
    if (String(actions.get(name)) !== String(expected))
      report('misrecorded', `${name}: ${actions.get(name)}`);
  }
  timed(root, [...INTRAY, 'verify']);
}

function report(what, detail) {
  totals[what]++;
  console.error(`${what}: ${detail}`);
}
