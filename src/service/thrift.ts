import { setFlagsFromString } from 'node:v8';
import type { Pipeline } from '../pipeline/pipeline.ts';

const BURST_RECORDS = 50;
const BURST_OVER_MS = 3000;

/** Has V8 give memory back, which it otherwise keeps. That costs a fifth more time, so not during a burst. */
export function saveMemoryWhileIdle(pipeline: Pipeline): void {
  const save = (): void => setFlagsFromString('--optimize-for-size');
  const afterBurst = setTimeout(save, BURST_OVER_MS).unref();
  save();
  pipeline.on('records', ({ length }) => {
    if (length < BURST_RECORDS) return;
    setFlagsFromString('--no-optimize-for-size');
    afterBurst.refresh();
  });
}
