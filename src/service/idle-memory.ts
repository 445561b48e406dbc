import { libc } from '../disk/libc.ts';
import type { Engine } from '../engine/engine.ts';

// By now the threads have ended.
const IDLE_AFTER_MS = 5500;
const WORTH_BYTES = 4 * 1024 * 1024;

/** Has V8 and the C library give back the memory of a busy time, which they otherwise keep. */
export function saveMemoryWhileIdle(engine: Engine): void {
  let least = 0;
  const save = async (): Promise<void> => {
    if (process.memoryUsage.rss() - least < WORTH_BYTES) return;
    // No other call shrinks the young generation too. The session is within this process, and opens no port.
    const session = new (await import('node:inspector/promises')).Session();
    session.connect();
    await session.post('HeapProfiler.collectGarbage');
    session.disconnect();
    libc('int malloc_trim(size_t spare)')?.(0);
    least = process.memoryUsage.rss();
  };
  // Node can be built without an inspector.
  const timer = setTimeout(() => void save().catch(() => undefined), IDLE_AFTER_MS).unref();
  engine.on('progress', () => timer.refresh());
}
