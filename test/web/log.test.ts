import { expect, onTestFinished, test, vi } from 'vitest';
import { Journal } from '../../src/journal/journal.ts';
import type { RecordFilter } from '../../src/journal/records.ts';
import { logPage } from '../../src/web/log.ts';
import { scratch } from '../support/tree.ts';

const COUNT = 6000;

// Each chain has two records, far apart and with different names, so no one slice holds both.
function filledRecords() {
  const journal = Journal.forWriting(scratch());
  onTestFinished(() => journal.close());
  journal.commit(() => {
    for (let id = 1; id <= COUNT; id++) {
      const status = id % 1000 === 0 ? 'failed' : 'done';
      const record = { id, inbox: 'in', rule: 'all', event: 'created', action: 'move', status } as const;
      const file = { time: '', from: `/in/file-${id}.txt`, to: null, size: 1, sha256: null };
      const [run, chain] = [id - ((id - 1) % 100), ((id - 1) % (COUNT / 2)) + 1];
      journal.records.add({ ...record, ...file }, id, run, chain, undefined);
    }
  });
  return journal.records;
}

test.for<RecordFilter>([{}, { text: 'file-12' }, { text: 'nowhere' }, { status: 'failed' }, { run: 201 }])(
  'the pages together hold what one search gives: %o',
  async (filter) => {
    const records = filledRecords();
    const ids = [];
    for (let before: number | null = COUNT + 1; before !== null;) {
      const page = await logPage(records, { ...filter, before }, 100, new AbortController().signal);
      ids.push(...page.records.map(({ id }) => id));
      before = page.next;
    }
    expect(ids).toEqual(Array.from(records.find(filter), ({ record }) => record.id).reverse());
  },
);

test('other work goes on during a search, which ends when its caller has gone', async () => {
  const records = filledRecords();
  const find = vi.spyOn(records, 'find');
  const caller = new AbortController();
  setImmediate(() => caller.abort());
  await logPage(records, { text: 'nowhere' }, 50, caller.signal);
  expect(find).toHaveBeenCalledOnce();
  expect(find.mock.calls[0][0].after).toBeGreaterThan(COUNT / 2);
});
