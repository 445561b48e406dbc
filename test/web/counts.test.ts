import { expect, test } from 'vitest';
import { eventually } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';
import { served } from './support.ts';

test('a search finds a folder or a rule without its accents, but not the folders above both ends', async () => {
  const rules = [
    { name: 'Reçus', when: { extension: 'pdf' }, then: { move: 'Straße/Büro' } },
    { name: 'rest', then: { move: '.' } },
  ];
  const { get } = await served({ rules }, { 'a.pdf': 'a', 'cafe\u0301 intray.txt': 'b' });
  const found = async (text: string) =>
    (await get(`log?q=${encodeURIComponent(text)}`)).json.records.map(({ rule }) => rule);
  await eventually(async () => expect(await found('out')).toHaveLength(2));
  for (const text of ['recus', 'BURO', 'strasse/büro']) expect(await found(text), text).toEqual(['Reçus']);
  for (const text of ['cafe', 'café', 'intray']) expect(await found(text), text).toEqual(['rest']);
});

test('an undone file is counted once, however many steps it took, and no other count falls', async () => {
  const then = [
    { run: ['true'] },
    { copy: 'Copies' },
    { move: { to: '.', on_conflict: 'replace' } },
    'checksum',
  ];
  const { get, post, send, root, drop } = await served({ rules: [{ name: 'all', then }] });
  writeTree(root, { 'out/a.txt': 'old' });
  drop({ 'a.txt': 'a', 'b.txt': 'bb' });
  await eventually(async () => expect((await get('log')).json.records).toHaveLength(9));
  await post('undo', { ids: [(await get('log?q=a.txt')).json.records[0].id] });

  const counts = { files: 2, bytes: 3, failures: 0, undone: 1 };
  expect((await get('status')).json.inboxes[0]).toMatchObject({ today: counts, total: counts });
  expect((await get('tallies')).json.tallies).toMatchObject([counts]);
  expect((await get('rules')).json.inboxes[0].rules).toMatchObject([counts]);
  const { text } = await send('/metrics');
  expect(text).toContain('intray_files_total{inbox="in",rule="all"} 2');
  expect(text).toContain('intray_undone_total{inbox="in",rule="all"} 1');
});
