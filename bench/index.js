// npm run bench [-- WORD…]: every row, or those whose name or group holds one of the words.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';

const GROUPS = ['filing', 'large', 'reading', 'daemon', 'archives', 'questions', 'page', 'like'];
const words = process.argv.slice(2);
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'intray-bench-')));
const seconds = (value) => (value < 1 ? `${(value * 1000).toFixed(0)} ms` : `${value.toFixed(2)} s`);

console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, in ${tmpdir()}. Times are medians.\n`,
);
try {
  for (const group of GROUPS) {
    for (const { name, target, measure } of (await import(`./${group}.js`)).rows) {
      if (words.length > 0 && !words.some((word) => word === group || name.includes(word))) continue;
      // The questions share their trees, which take long to build.
      const folder = join(scratch, group);
      if (group !== 'questions') rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder, { recursive: true });
      const { ours, peer, ratio, peakMiB, note, met } = await measure(folder);
      const figures = [
        ours !== undefined && seconds(ours),
        peer !== undefined && `against ${seconds(peer)} = ${ratio.toFixed(2)} x`,
        peakMiB !== undefined && `${peakMiB.toFixed(0)} MiB`,
        note,
      ];
      console.log(
        `${met ? 'met   ' : 'MISSED'}  ${name}: ${figures.filter(Boolean).join(', ')}\n        target: ${target}`,
      );
      if (!met) process.exitCode = 1;
    }
    rmSync(join(scratch, group), { recursive: true, force: true });
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
