import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Threads } from '../../src/disk/threads.ts';
import { packageFile } from '../../src/text/package.ts';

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
