import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Threads } from '../../src/disk/threads.ts';
import { packageFile } from '../../src/text/package.ts';
import { scratch } from '../support/tree.ts';

const ANSWER_WITH_ID = `const { parentPort, threadId } = require('node:worker_threads');
parentPort.on('message', () => parentPort.postMessage({ value: threadId }));`;

// A failure shows as an abort of the process that runs this test.
test('a thread may be ended at any moment of its start, while it loads native code too', async () => {
  const start = () => new Threads(packageFile('dist/worker.cjs'), 1, 1);
  const began = performance.now();
  const first = start();
  expect(await first.call('stat', import.meta.filename)).toMatchObject({ kind: 'file' });
  const startMs = performance.now() - began;
  first.close();

  for (let step = 0; step < 60; step++) {
    const threads = start();
    await sleep(startMs * (0.4 + step / 100));
    threads.close();
  }
  const last = start();
  expect(await last.call('stat', import.meta.filename)).toMatchObject({ kind: 'file' });
  last.close();
});

test('after a busy time all threads end, and a new one answers', async () => {
  const entry = join(scratch({ 'id.cjs': ANSWER_WITH_ID }), 'id.cjs');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const threads = new Threads(entry, 2, 1);
  const busy = await Promise.all([threads.call('id'), threads.call('id')]);
  vi.advanceTimersByTime(60_000);
  const fresh = await threads.call('id');
  expect(new Set([...busy, fresh]).size).toBe(3);
  vi.advanceTimersByTime(60_000);
  expect(await threads.call('id')).toBe(fresh);
  threads.close();
});
