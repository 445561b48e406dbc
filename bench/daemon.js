// The running daemon: a burst, the delay of single files, and what it costs while nothing happens.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  BY_EXTENSION,
  check,
  configure,
  countFiles,
  median,
  percentile,
  settle,
  SETTLE_MS,
  watch,
  writeFiles,
  writeText,
} from './rig.js';

const IDLE_SECONDS = 120;

export const rows = [
  {
    name: '10,000 files dropped on the daemon',
    target: 'filed within settle + 2 s of the last write',
    async measure(root) {
      const delays = [];
      for (let round = 0; round < 3; round++) {
        configure(root, [BY_EXTENSION]);
        await settle();
        const daemon = await watch(root);
        writeFiles(join(root, 'in'), 10_000, 16 * 1024);
        const written = performance.now();
        await daemon.until(10_000);
        delays.push((performance.now() - written - SETTLE_MS) / 1000);
        await daemon.stop();
        check(countFiles(join(root, 'out')) === 10_000, 'not every file was moved');
      }
      return { ours: median(delays), note: 'after settle', met: median(delays) <= 2 };
    },
  },
  delayRow('from last write to filing, p95', false),
  delayRow('the same while a large file is compressed', true),
  {
    name: 'idle, with 10,000 unmatched files',
    target: 'at most 0.1% of a core and 80 MiB',
    async measure(root) {
      configure(root, [{ ...BY_EXTENSION, when: { keyword: 'wanted' } }]);
      writeFiles(join(root, 'in'), 10_000, 1024);
      await settle();
      const daemon = await watch(root);
      await sleep(10_000);
      const [before, sizes] = [cpuSeconds(daemon), []];
      for (let second = 0; second < IDLE_SECONDS; second++)
        sizes.push(await sleep(1000).then(() => residentMiB(daemon)));
      const share = ((cpuSeconds(daemon) - before) / IDLE_SECONDS) * 100;
      await daemon.stop();
      const peakMiB = Math.max(...sizes);
      return { peakMiB, note: `${share.toFixed(2)}% of a core`, met: share <= 0.1 && peakMiB <= 80 };
    },
  },
  {
    name: '3,000 files wait for an absent disk (as root)',
    target: 'under 2 MB written in 15 s and 3% of a core; all filed within 10 s of its return',
    async measure(root) {
      configure(root, [BY_EXTENSION]);
      const out = join(root, 'out');
      const mount = () => execFileSync('mount', ['-t', 'tmpfs', 'none', out]);
      mkdirSync(out);
      mount();
      const daemon = await watch(root).finally(() => execFileSync('umount', [out]));
      writeFiles(join(root, 'in'), 3000, 1024);
      await sleep(10_000);
      const before = [cpuSeconds(daemon), writtenBytes(daemon)];
      await sleep(30_000);
      const [share, megabytes] = [
        ((cpuSeconds(daemon) - before[0]) / 30) * 100,
        (writtenBytes(daemon) - before[1]) / 2e6,
      ];
      check(daemon.done === 0, 'files were filed without their disk');
      mount();
      const back = performance.now();
      await daemon.until(3000);
      const ours = (performance.now() - back) / 1000;
      await daemon.stop();
      execFileSync('umount', [out]);
      const note = `from its return; before, ${share.toFixed(1)}% of a core and ${megabytes.toFixed(2)} MB in 15 s`;
      return { ours, note, met: share < 3 && megabytes < 2 && ours < 10 };
    },
  },
  {
    name: '4,000 files marked one at a time, beside 1,000',
    target: 'linear: at most 5 x the processor time',
    async measure(root) {
      const [peer, ours] = [await markOneByOne(root, 1000), await markOneByOne(root, 4000)];
      return { ours, peer, ratio: ours / peer, note: 'processor time', met: ours / peer <= 5 };
    },
  },
  {
    name: 'idle again, after 200,000 files have passed',
    target: 'no growth: within 10% of its size after 20,000, and at most 120 MiB',
    async measure(root) {
      configure(root, [BY_EXTENSION]);
      const daemon = await watch(root);
      const sizes = [];
      for (let wave = 1; wave <= 20; wave++) {
        writeFiles(join(root, 'in'), 10_000, 1024, `wave${wave}`);
        await daemon.until(wave * 10_000);
        rmSync(join(root, 'out'), { recursive: true });
        if (wave === 2 || wave === 20) sizes.push(await sleep(45_000).then(() => residentMiB(daemon)));
      }
      await daemon.stop();
      const [early, late] = sizes;
      return {
        peakMiB: late,
        note: `${early.toFixed(0)} MiB after 20,000`,
        met: late <= early * 1.1 && late <= 120,
      };
    },
  },
];

function delayRow(name, isBusy) {
  return {
    name,
    target: 'at most settle + 50 ms',
    async measure(root) {
      const rules = [{ when: { name: 'large' }, then: { compress: '.' } }, BY_EXTENSION];
      configure(root, rules);
      if (isBusy) writeText(join(root, 'large'), 1000);
      await settle();
      const [written, delays] = [new Map(), []];
      const daemon = await watch(
        root,
        ({ from }) => written.has(from) && delays.push(performance.now() - written.get(from) - SETTLE_MS),
      );
      if (isBusy) renameSync(join(root, 'large'), join(root, 'in/large'));
      while (isBusy && !(existsSync(join(root, 'out')) && readdirSync(join(root, 'out')).length > 0))
        await sleep(20);
      for (let index = 0; index < 200; index++) {
        const path = join(root, `in/${index}.txt`);
        writeFileSync(path, Buffer.alloc(16 * 1024, index));
        written.set(path, performance.now());
        await sleep(23);
      }
      await daemon.until(200);
      check(
        delays.length === 200,
        'the large file was done before the small ones, so they did not run beside it',
      );
      await daemon.stop();
      const p95 = percentile(delays, 0.95);
      return {
        ours: p95 / 1000,
        note: `after settle; median ${median(delays).toFixed(0)} ms`,
        met: p95 <= 50,
      };
    },
  };
}

async function markOneByOne(root, count) {
  configure(root, [BY_EXTENSION], { ready_file: '{{ stem }}.ok' });
  writeFiles(join(root, 'in'), count, 1024);
  await settle();
  const daemon = await watch(root);
  await settle();
  const before = cpuSeconds(daemon);
  for (let index = 0; index < count; index++) {
    writeFileSync(join(root, `in/file-${index}.ok`), '');
    await daemon.until(index + 1);
  }
  const seconds = cpuSeconds(daemon) - before;
  await daemon.stop();
  return seconds;
}

function writtenBytes({ child }) {
  return Number(/^write_bytes: (\d+)/m.exec(readFileSync(`/proc/${child.pid}/io`, 'utf8'))[1]);
}

function cpuSeconds({ child }) {
  const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8')
    .split(') ')[1]
    .split(' ')
    .slice(11, 13);
  return (Number(user) + Number(system)) / Number(execFileSync('getconf', ['CLK_TCK']));
}

function residentMiB({ child }) {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
}
