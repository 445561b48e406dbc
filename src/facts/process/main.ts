// The entry point of a parser process, and of the thread that watches over it.
import { isMainThread, Worker } from 'node:worker_threads';
import { packageFile } from '../../text/package.ts';
import { answerBatch } from './answer.ts';
import type { Batch, Reply } from './messages.ts';
import { watchOver } from './watchdog.ts';

if (isMainThread) {
  new Worker(packageFile('dist/parser.js'), { argv: process.argv.slice(2), execArgv: [] });
  // A service manager may signal every process of the service. The parent decides when this one ends.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  process.on('message', (batch: Batch) => void reply(batch));
} else {
  watchOver(Number(process.argv[2]), Number(process.argv[3]));
}

async function reply(batch: Batch): Promise<void> {
  const message: Reply = { answers: await answerBatch(batch), memory: process.memoryUsage.rss() };
  // Should the parent be gone, the watchdog ends the whole group.
  process.send?.(message, () => undefined);
}
