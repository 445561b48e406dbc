// The entry point of a parser process, and of the thread that watches over it.
import { isMainThread, Worker } from 'node:worker_threads';
import { packageFile } from '../../text/package.ts';
import { answer } from './answer.ts';
import type { Reply, Request } from './messages.ts';
import { watchOver } from './watchdog.ts';

if (isMainThread) {
  new Worker(packageFile('dist/parser.js'), { argv: process.argv.slice(2), execArgv: [] });
  // A service manager may signal every process of the service. The parent decides when this one ends.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  process.on('message', (request: Request) => void reply(request));
} else {
  watchOver(Number(process.argv[2]), Number(process.argv[3]));
}

async function reply(request: Request): Promise<void> {
  const message: Reply = { answer: await answer(request), memory: process.memoryUsage.rss() };
  // Should the parent be gone, the watchdog ends the whole group.
  process.send?.(message, () => undefined);
}
