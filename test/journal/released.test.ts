import { hash } from 'node:crypto';
import { readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../src/journal/sqlite.ts';
import { workspace } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';

const FIXTURE = join(import.meta.dirname, '../fixtures/version-1');

/** The folder, the rules and the journal as the first release left them. */
function fromFirstRelease() {
  const w = workspace({ rules: join(FIXTURE, 'rules.yaml') }, {}, { history: 'forever' });
  const files = Object.entries(JSON.parse(readFileSync(join(FIXTURE, 'files.json'), 'utf8')));
  writeTree(w.root, {
    'state/': '',
    ...Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes, 'latin1')])),
  });
  utimesSync(w.path('in/stays.txt'), 1e9, 1e9);
  const keyOf = (_, name: string) =>
    hash('sha256', JSON.stringify([w.path('in'), name]), 'base64url').slice(0, 16);
  const sql = readFileSync(join(FIXTURE, 'journal.sql'), 'utf8')
    .replaceAll('@ROOT@', w.root)
    .replace(/@KEY (.*?)@/g, keyOf);
  const db = connect(w.path('state/journal.db'));
  db.exec(sql);
  db.close();
  rmSync(w.path('out/half'));
  return w;
}

test('a journal of format 1 opens whole: its records, its open work, what has fired and what is filed', async () => {
  const w = fromFirstRelease();
  expect((await w.log('a.log')).map(({ action, to }) => [action, to])).toEqual([
    ['compress', w.path('out/packed/a.log.gz')],
  ]);
  w.drop({ 'twin.txt': 'plain' });
  const { code, lines } = await w.run();
  expect([code, lines.map(({ action, from }) => `${action} ${from.slice(w.root.length)}`).sort()]).toEqual([
    0,
    ['move /in/interrupted.txt', 'move /out/first/halfway.txt', 'trash /in/twin.txt'],
  ]);
  expect((await w.cli('verify')).stdout).toMatch(/^6 files checked, all as filed/);
});

test('all that a journal of format 1 records can be undone', async () => {
  const w = fromFirstRelease();
  expect((await w.cli('undo', '--since', '2000-01-01')).code).toBe(0);
  expect(w.tree()).toEqual({
    'in/a.log': 'packed',
    'in/halfway.txt': 'halfway',
    'in/interrupted.txt': 'interrupted',
    'in/plain.txt': 'plain',
    'in/price.csv': 'new prices',
    'in/stays.txt': 'stays',
    'out/price.csv': 'old prices',
  });
});
