import { setFlagsFromString } from 'node:v8';
import { libc } from '../disk/libc.ts';
import type { Engine } from '../engine/engine.ts';

const BURST_RECORDS = 50;
const BURST_OVER_MS = 3000;
// By now the spare threads have ended, and V8 has collected.
const TRIM_AFTER_MS = 30_000;

/**
 * Has V8 and the C library give memory back, which they otherwise keep. That costs a fifth more time, so not
 * during a burst.
 */
export function saveMemoryWhileIdle(engine: Engine): void {
  const save = (): void => setFlagsFromString('--optimize-for-size');
  const trim = (): unknown => libc('int malloc_trim(size_t spare)')?.(0);
  const afterBurst = [setTimeout(save, BURST_OVER_MS).unref(), setTimeout(trim, TRIM_AFTER_MS).unref()];
  save();
  engine.on('records', ({ length }) => {
    if (length < BURST_RECORDS) return;
    setFlagsFromString('--no-optimize-for-size');
    for (const timer of afterBurst) timer.refresh();
  });
}
