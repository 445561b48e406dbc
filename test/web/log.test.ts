import { hash } from 'node:crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Journal } from '../../src/journal/journal.ts';
import type { RecordFilter } from '../../src/journal/records.ts';
import { indexRecords, logPage } from '../../src/web/log.ts';
import { scratch } from '../support/tree.ts';

const COUNT = 6000;
const { signal } = new AbortController();

// Each chain has two records, far apart and with different names, so no one slice holds both.
function filledJournal() {
  const journal = Journal.forWriting(scratch());
  onTestFinished(() => journal.close());
  journal.commit(() => {
    for (let id = 1; id <= COUNT; id++) {
      const status = id % 1000 === 0 ? 'failed' : 'done';
      const record = { id, inbox: 'in', rule: 'all', event: 'created', action: 'move', status } as const;
      const file = {
        time: '',
        from: `/in/file-${id}.txt`,
        to: `/out/Bücher ${id % 700}/a`,
        size: 1,
        sha256: hash('sha256', `${id}`),
      };
      const [run, chain] = [id - ((id - 1) % 100), ((id - 1) % (COUNT / 2)) + 1];
      journal.records.add({ ...record, ...file }, id, run, chain, undefined);
    }
  });
  return journal;
}

async function allPages({ records }: Journal, filter: RecordFilter) {
  const ids = [];
  for (let before: number | null = COUNT + 1; before !== null;) {
    const page = await logPage(records, { ...filter, before }, 100, signal);
    ids.push(...page.records.map(({ id }) => id));
    before = page.next;
  }
  return ids;
}

test('the pages together hold what one search gives, with the index and without', async () => {
  const journal = filledJournal();
  const filters: [RecordFilter, count: number][] = [
    [{}, COUNT],
    [{ text: 'file-12' }, 222],
    [{ text: 'FILE-5999.' }, 2],
    [{ text: 'nowhere' }, 0],
    [{ text: hash('sha256', '77').slice(0, 12) }, 2],
    [{ text: 'bucher 699', isWide: true }, 16],
    [{ text: 'bucher 699' }, 0],
    [{ text: '/out/bücher 699/' }, 16],
    [{ text: 'file', status: 'failed' }, 6],
    [{ run: 201 }, 100],
  ];
  for (const isIndexed of [false, true]) {
    if (isIndexed) await indexRecords(journal, signal);
    for (const [filter, count] of filters) {
      const ids = await allPages(journal, filter);
      expect(ids, JSON.stringify(filter)).toHaveLength(count);
      expect(ids).toEqual(Array.from(journal.records.find(filter), ({ record }) => record.id).reverse());
    }
  }
});

test('the index spares a search most records, and follows chains that are joined or forgotten', async () => {
  const journal = filledJournal();
  const { records } = journal;
  await indexRecords(journal, signal);
  const find = vi.spyOn(records, 'find');
  expect(await allPages(journal, { text: 'file-1000.' })).toEqual([4000, 1000]);
  expect(find.mock.calls.reduce((sum, [{ before, after }]) => sum + before - after, 0)).toBeLessThan(
    COUNT / 4,
  );

  journal.commit(() => records.joinChains(2000, 1000));
  expect(await allPages(journal, { text: 'file-1000.' })).toEqual([5000, 4000, 2000, 1000]);
  journal.forgetBefore(5500, 5500);
  await indexRecords(journal, signal);
  expect(records.index.mentioning('file-1000.', 0, COUNT)).toEqual([]);
});

test('other work goes on during a search, which ends when its caller has gone', async () => {
  const { records } = filledJournal();
  const find = vi.spyOn(records, 'find');
  const caller = new AbortController();
  setImmediate(() => caller.abort());
  await logPage(records, { status: 'skipped' }, 50, caller.signal);
  expect(find).toHaveBeenCalledOnce();
  expect(find.mock.calls[0][0].after).toBeGreaterThan(COUNT / 2);
});
