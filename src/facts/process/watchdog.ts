import { OUT_OF_MEMORY } from './messages.ts';

const INTERVAL = 50;

/** Runs on a thread of its own, because a parser in an endless loop never lets the main one run. */
export function watchOver(parent: number, memory: number): void {
  setInterval(() => {
    if (process.ppid !== parent) process.kill(-process.pid, 'SIGKILL');
    if (process.memoryUsage.rss() > memory) process.kill(process.pid, OUT_OF_MEMORY);
  }, INTERVAL);
}
