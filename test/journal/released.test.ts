import { hash } from 'node:crypto';
import { readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../src/journal/sqlite.ts';
import { workspace } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';

const FIXTURES = join(import.meta.dirname, '../fixtures');
const short = (text: string) => hash('sha256', text, 'base64url').slice(0, 16);

/** The folder, the rules and the journal as a release left them. Keys and digests depend on where they are. */
function released(version: number, inbox = {}) {
  const fixture = (name: string) => join(FIXTURES, `version-${version}`, name);
  const w = workspace({ rules: fixture('rules.yaml'), ...inbox }, {}, { history: 'forever' });
  const files = Object.entries(JSON.parse(readFileSync(fixture('files.json'), 'utf8')));
  writeTree(w.root, {
    'state/': '',
    ...Object.fromEntries(files.map(([path, bytes]) => [path, Buffer.from(bytes, 'latin1')])),
  });
  if (version === 1) utimesSync(w.path('in/stays.txt'), 1e9, 1e9);
  const sql = readFileSync(fixture('journal.sql'), 'utf8')
    .replaceAll('@ROOT@', w.root)
    .replaceAll('@FOLDED ROOT@', w.root.toLowerCase())
    .replace(/@KEY (.*?)@/g, (_, name) => short(JSON.stringify([w.path('in'), name])))
    .replace(/@DIGEST (.*?) END@/g, (_, step) => short(step));
  const db = connect(w.path('state/journal.db'));
  db.exec(sql);
  db.close();
  rmSync(w.path('out/half'));
  return w;
}

test('a journal of format 1 opens whole: its records, its open work, what has fired and what is filed', async () => {
  const w = released(1);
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
  const w = released(1);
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

test('a chain that format 1 left unfinished never goes on into delete', async () => {
  const w = released(1);
  w.configure({ rules: [{ name: 'halfway', then: [{ move: 'backup' }, 'delete'] }] });
  await w.run();
  expect(w.tree('out')['first/halfway.txt']).toBe('halfway');
});

test('a journal of format 2 opens whole, its work goes on, and all can be undone', async () => {
  const w = released(2, { together: true });
  const files = {
    'a.aae': 'late',
    'a.jpg': 'photo',
    'a.xmp': 'edits',
    'b.jpg': 'second photo',
    'b.xmp': 'second edits',
  };
  w.drop({ 'a.aae': 'late' });
  expect((await w.run()).code).toBe(0);
  expect([w.tree('in'), w.tree('out')]).toMatchObject([{}, { ...files, 'half/halfway.txt': 'halfway' }]);
  expect((await w.cli('undo', '--since', '2000-01-01')).code).toBe(0);
  expect(w.tree('in')).toEqual({ ...files, 'halfway.txt': 'halfway' });
});
