import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../src/journal/sqlite.ts';
import { openDatabase } from '../../src/journal/database.ts';
import { MIGRATIONS } from '../../src/journal/schema.ts';
import { DAY } from '../../src/text/units.ts';
import { configIn, readJournal, runOnce } from '../support/inline.ts';
import { eventually, MOVE_ALL, workspace } from '../support/intray.ts';
import { mountMemory } from '../support/mounts.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch, writeTree } from '../support/tree.ts';

function alter(path: string, sql: string) {
  const db = connect(path);
  db.exec(sql);
  db.close();
}

test.for([
  ['not a database', (path) => writeFileSync(path, 'x'.repeat(5000)), /is damaged/],
  [
    'damaged inside',
    (path) => writeFileSync(path, readFileSync(path).fill(0xff, 4096, 12_288)),
    /is damaged/,
  ],
  ['from a newer release', (path) => alter(path, 'PRAGMA user_version = 99'), /newer intray/],
  ["another program's", (path) => alter(path, 'PRAGMA application_id = 1'), /not an intray journal/],
] as const)('a journal that is %s is refused, and no file is touched', async ([, spoil, message]) => {
  const w = workspace({ rules: MOVE_ALL });
  await w.run();
  spoil(w.path('state/journal.db'));
  w.drop({ 'a.txt': '1' });
  const journal = readFileSync(w.path('state/journal.db'));
  for (const command of ['run', 'watch'])
    expect(await w.cli(command)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  expect([w.tree(), readFileSync(w.path('state/journal.db')).equals(journal)]).toEqual([
    { 'in/a.txt': '1' },
    true,
  ]);
});

test('a migration is whole or not at all, and a reader migrates only its own copy', () => {
  const path = join(scratch(), 'journal.db');
  openDatabase(path, false).close();
  alter(path, `INSERT INTO settings VALUES ('kept', 1)`);
  const version = () => {
    const db = connect(path);
    return db.pragma('user_version', { simple: true });
  };
  const next = [...MIGRATIONS, 'ALTER TABLE settings ADD COLUMN note DEFAULT 7'];
  expect(() => openDatabase(path, false, [...next, 'NONSENSE'])).toThrow(/cannot open/);
  for (const readOnly of [true, false]) {
    expect(version()).toBe(MIGRATIONS.length);
    const db = openDatabase(path, readOnly, next);
    expect(db.prepare('SELECT * FROM settings').all()).toEqual([{ key: 'kept', value: 1, note: 7 }]);
    db.close();
  }
  expect(version()).toBe(next.length);
});

test('old history is dropped, but never what is filed or what has fired', async () => {
  const root = scratch({ 'in/a.txt': 'filed', 'in/b.log': 'stays' });
  const rules = [
    { name: 'again', when: { duplicate: true }, then: 'trash' },
    { name: 'log', when: { extension: 'log' }, then: { copy: '.' } },
    ...MOVE_ALL,
  ];
  const config = configIn(root, { rules }, { history: '30d' });
  await runOnce(config);
  const later = (days: number) => ({ now: () => Date.now() + days * DAY });
  writeTree(root, { 'in/c.txt': 'newer' });
  await runOnce(config, later(400));
  writeTree(root, { 'in/d.txt': 'filed' });
  await runOnce(config, later(402));
  expect(readJournal(config).records.map(({ id, rule }) => [id, rule])).toEqual([
    [3, 'all'],
    [4, 'again'],
  ]);
  expect(readTree(`${root}/out`)).toEqual({ 'a.txt': 'filed', 'b.log': 'stays', 'c.txt': 'newer' });
});

test('while the journal has no room, files wait; then they are filed once', async (context) => {
  needs(context, 'root');
  const w = workspace({ rules: MOVE_ALL });
  mountMemory(w.path('state'), '2m');
  const daemon = await w.watch();
  expect(() => writeFileSync(w.path('state/filler'), Buffer.alloc(3e6))).toThrow(/ENOSPC/);
  w.drop({ 'a.txt': '1' });
  await daemon.said(/put off.*full/);
  expect(w.tree()).toEqual({ 'in/a.txt': '1' });
  writeFileSync(w.path('state/filler'), '');
  await eventually(() => expect(daemon.records()).toMatchObject([{ status: 'done' }]));
});
