// Work in which the bytes count: one huge file, another device, compression.
import { execFileSync } from 'node:child_process';
import { appendFileSync, linkSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  check,
  configure,
  countFiles,
  INTRAY,
  noise,
  race,
  settle,
  timed,
  writeFiles,
  writeText,
} from './rig.js';

const RUN = [...INTRAY, 'run', '--json'];

export const rows = [
  {
    name: 'hash and move one file of 4 GiB',
    target: 'at most 1.2 x openssl dgst; under 150 MiB',
    async measure(root) {
      const next = noise('huge');
      for (let part = 0; part < 64; part++) appendFileSync(join(root, 'source'), next(64 * 1024 * 1024));
      const sums = new Set();
      const contestant = (command) => async () => {
        const result = await onLinkToSource(root, { move: '.' }, command);
        sums.add(/[\da-f]{64}/.exec(result.lines[0])[0]);
        return result;
      };
      const result = await race(3, contestant(RUN), contestant(['openssl', 'dgst', '-sha256', 'in/data']));
      check(
        sums.size === 1 && countFiles(join(root, 'out')) === 1,
        'the hashes differ, or the file was not moved',
      );
      return { ...result, met: result.ratio <= 1.2 && result.peakMiB < 150 };
    },
  },
  {
    name: '2,000 files of 500 KB to another device',
    target: 'at most 1.2 x sha256sum, rsync and sync',
    async measure(root) {
      // From memory onto the disk, so that the flushes are real ones.
      const inbox = mkdtempSync('/dev/shm/intray-bench-');
      const contestant = (command) => async () => {
        configure(root, [{ then: { move: '.' } }], { path: inbox });
        writeFiles(inbox, 2000, 500_000);
        await settle();
        const result = timed(root, command);
        check(
          result.lines.length === 2000 && countFiles(inbox) === 0 && countFiles(join(root, 'out')) === 2000,
          'not every file was moved',
        );
        return result;
      };
      const peer = [
        'sh',
        '-c',
        'sha256sum "$1"/* && rsync -a --remove-source-files "$1"/ out/ && sync',
        'sh',
        inbox,
      ];
      const result = await race(3, contestant(RUN), contestant(peer)).finally(() =>
        rmSync(inbox, { recursive: true }),
      );
      return { ...result, met: result.ratio <= 1.2 };
    },
  },
  {
    name: 'gzip of one file of 100 MB',
    target: 'at most 1.1 x sha256sum, pigz -6, pigz -t and sync; size within 2%',
    async measure(root) {
      writeText(join(root, 'source'), 100);
      const sizes = {};
      const contestant = (name, command) => async () => {
        const result = await onLinkToSource(root, { compress: '.' }, command);
        execFileSync('sh', ['-c', 'pigz -dc out/data.gz | cmp - source'], { cwd: root });
        sizes[name] = statSync(join(root, 'out/data.gz')).size;
        return result;
      };
      const peer =
        'mkdir out && sha256sum in/data && pigz -6 < in/data > out/data.gz && pigz -t out/data.gz && sync && rm in/data';
      const result = await race(3, contestant('ours', RUN), contestant('peer', ['sh', '-c', peer]));
      const size = sizes.ours / sizes.peer;
      return { ...result, note: `size ${size.toFixed(3)} x`, met: result.ratio <= 1.1 && size <= 1.02 };
    },
  },
];

async function onLinkToSource(root, then, command) {
  configure(root, [{ then }], { keep: ['source'] });
  linkSync(join(root, 'source'), join(root, 'in/data'));
  await settle();
  return timed(root, command);
}
