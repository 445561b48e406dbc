// The page: a search in a long record, and the preview that follows typing.
import { hash } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { check, configure, EXTENSIONS, INTRAY, median, settle, timed, watch, writeFiles } from './rig.js';

const RECORDS = 1_000_000;

export const rows = [
  { name: 'search in a million records', target: 'each within 0.3 s', measure: search },
  { name: 'preview of a draft, 1,000 files', target: 'within 300 ms of a key', measure: preview },
];

async function search(root) {
  configure(root, []);
  timed(root, [...INTRAY, 'run']);
  const db = new DatabaseSync(join(root, 'state/journal.db'));
  const add = db.prepare(
    `INSERT INTO records (id, time, run, chain, inbox, rule, event, action, source, target, size, sha256, status)
     VALUES (@id, @time, 1, @id, 'in', @rule, 'created', 'move', @source, @target, 1, @sha256, 'done')`,
  );
  db.exec('BEGIN');
  for (let id = 1; id <= RECORDS; id++) {
    const [sha256, ext] = [hash('sha256', `${id}`), EXTENSIONS[id % EXTENSIONS.length]];
    const name = `${id % 15_000 === 0 ? 'Résumé' : 'scan'} ${sha256.slice(-12)}-${id}.${ext}`;
    const [rule, folder] = id === 9 ? ['tax papers', 'Behörden'] : [`by ${ext}`, `${ext}/${id % 120}`];
    const [source, target] = [`${root}/in/${name}`, `${root}/out/${folder}/${name}`];
    add.run({ id, time: Date.now(), rule, source, target, sha256 });
  }
  db.exec('COMMIT');
  const daemon = await watch(root);
  const started = performance.now();
  const ask = client(root);
  const indexed = db.prepare('SELECT count(*) AS blocks FROM search');
  while (indexed.get().blocks < Math.floor(RECORDS / 128)) await sleep(100);
  const indexing = (performance.now() - started) / 1000;
  db.close();

  const searches = { nowhere: 0, '-7.csv': 1, behorden: 1, 'tax pap': 1, resume: 50, scan: 50 };
  const times = [];
  for (const [text, count] of Object.entries({ ...searches, [hash('sha256', '5')]: 1 })) {
    const isRight = ({ records }) => records.length === count;
    times.push(await medianTime(5, () => ask(`log?q=${encodeURIComponent(text)}`), isRight));
  }
  await daemon.stop();
  const ours = Math.max(...times);
  const each = times.map((time) => (time * 1000).toFixed(0)).join(', ');
  return {
    ours,
    note: `the slowest of ${each} ms; indexed once in ${indexing.toFixed(1)} s`,
    met: ours <= 0.3,
  };
}

async function preview(root) {
  configure(root, [{ name: 'earlier', when: { name: '*-1?.*' }, then: 'leave' }]);
  writeFiles(join(root, 'in'), 1000, 4096);
  await settle();
  const daemon = await watch(root);
  const ask = client(root);
  let typed = 0;
  const draft = () => ({ when: { keyword: 'file' }, then: { move: `Sorted ${typed++}/{{ ext }}` } });
  const time = (limit) =>
    medianTime(
      15,
      () => ask('preview', { inbox: 'in', rule: draft(), limit }),
      ({ records, draft: { matches } }) => records.length === (limit ?? 990) && matches.length === 1000,
    );
  const [ours, whole] = [await time(12), await time()];
  await daemon.stop();
  const note = `for the page's answer; ${(whole * 1000).toFixed(0)} ms with all 990 records`;
  // The rest of the 300 ms is the page's: it waits 20 ms for the next key, and draws.
  return { ours, note, met: ours <= 0.24 };
}

function client(root) {
  const { origin, searchParams } = new URL(timed(root, [...INTRAY, 'ui', '--edit']).lines[0]);
  const headers = { authorization: `Bearer ${searchParams.get('token')}` };
  return async (route, body) => {
    const sending = body && { method: 'POST', body: JSON.stringify(body) };
    return (await fetch(`${origin}/api/${route}`, { headers, ...sending })).json();
  };
}

async function medianTime(times, ask, isRight) {
  const seconds = [];
  while (seconds.length < times) {
    const started = performance.now();
    const answer = await ask();
    seconds.push((performance.now() - started) / 1000);
    check(isRight(answer), `a wrong answer: ${JSON.stringify(answer).slice(0, 300)}`);
  }
  return median(seconds);
}
