// Many small files in one pass, and the cost of starting at all.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import {
  BY_EXTENSION,
  check,
  configure,
  countFiles,
  EXTENSIONS,
  INTRAY,
  race,
  settle,
  timed,
  writeFiles,
} from './rig.js';

const SIZE = 16 * 1024;
const SHELL = `cd in && sha256sum * && for e in ${EXTENSIONS.join(' ')}; do mkdir -p ../out/$e && mv -n *.$e ../out/$e; done`;

export const rows = [
  {
    name: 'hash and sort 10,000 files of 16 KiB',
    target: 'at most 1.3 x sha256sum and mv',
    async measure(root) {
      const result = await race(
        5,
        () => sort(root, 10_000),
        () => sort(root, 10_000, { command: ['sh', '-c', SHELL] }),
      );
      return { ...result, met: result.ratio <= 1.3 };
    },
  },
  {
    name: 'the same with 100,000 files',
    target: 'at most 11 x the time for 10,000; under 250 MiB',
    async measure(root) {
      const result = await race(
        3,
        () => sort(root, 100_000),
        () => sort(root, 10_000),
      );
      return { ...result, met: result.ratio <= 11 && result.peakMiB < 250 };
    },
  },
  {
    name: '10,000 files, with 200 rules',
    target: 'at most 1.3 x the plain case',
    async measure(root) {
      const rules = [...Array.from({ length: 199 }, (_, index) => unmatchedRule(index)), BY_EXTENSION];
      const result = await race(
        5,
        () => sort(root, 10_000, { rules }),
        () => sort(root, 10_000),
      );
      return { ...result, met: result.ratio <= 1.3 };
    },
  },
  {
    name: '10,000 files, with 1,000,000 rows in the journal',
    target: 'at most 1.3 x the plain case',
    async measure(root) {
      const [old, plain] = [join(root, 'old'), join(root, 'plain')];
      await sort(old, 1);
      fillJournal(join(old, 'state/journal.db'), join(old, 'out'));
      const result = await race(
        5,
        () => sort(old, 10_000, { keep: ['state'] }),
        () => sort(plain, 10_000),
      );
      return { ...result, met: result.ratio <= 1.3 };
    },
  },
  {
    name: 'intray --help',
    target: 'at most 2 x node -e 0',
    async measure(root) {
      const result = await race(
        31,
        () => timed(root, [...INTRAY, '--help']),
        () => timed(root, [process.execPath, '-e', '0']),
      );
      return { ...result, met: result.ratio <= 2 };
    },
  },
];

async function sort(
  root,
  count,
  { rules = [BY_EXTENSION], keep, command = [...INTRAY, 'run', '--json'] } = {},
) {
  configure(root, rules, { keep });
  writeFiles(join(root, 'in'), count, SIZE);
  await settle();
  const result = timed(root, command);
  check(
    result.lines.filter((line) => /[\da-f]{64}/.test(line)).length === count,
    'not every file was hashed',
  );
  check(
    readdirSync(join(root, 'in')).length === 0 && countFiles(join(root, 'out')) === count,
    'not every file was moved',
  );
  return result;
}

/** Every file is tried against all of these, and matches none. */
function unmatchedRule(index) {
  const when = [
    { keyword: [`invoice${index}`, `tax return ${index}`, 'statement'] },
    { extension: [`x${index}`, 'iso'] },
    { name: `scan_${index}_*.pdf` },
    { regex: `^IMG_${index}\\d{4}` },
    { category: 'Documents', keyword: `project ${index}` },
    { size: `> ${index + 1} MB`, modified: { older: '30d' } },
  ][index % 6];
  return { name: `rule ${index}`, when, then: { move: `Folder ${index}/{{ modified | date: '%Y' }}` } };
}

function fillJournal(path, out) {
  const db = new DatabaseSync(path);
  db.prepare(
    `WITH RECURSIVE n(id) AS (SELECT 2 UNION ALL SELECT id + 1 FROM n WHERE id < 1000000)
     INSERT INTO records (id, time, run, chain, inbox, rule, event, action, source, target, size, sha256, status)
     SELECT id, @now, id, id, 'in', 'by extension', 'created', 'move', @out || '/../in/' || id || '.pdf',
            @out || '/pdf/' || lower(hex(randomblob(6))) || '.pdf', 16384, lower(hex(randomblob(32))), 'done' FROM n`,
  ).run({ now: Date.now(), out });
  db.exec(
    'INSERT INTO filed (record, path, size, sha256) SELECT id, target, size, sha256 FROM records WHERE id > 1',
  );
  db.close();
}
