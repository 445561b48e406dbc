import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestContext } from 'vitest';

export const SAMPLES = join(import.meta.dirname, '../../../shared/samples');

/** Skips the test, with the reason, unless it has `root`, the `samples` and each named program. Fails in CI. */
export function needs(context: Pick<TestContext, 'skip'>, ...wants: string[]) {
  const lacking = wants.filter((want) => !has(want));
  if (lacking.length === 0) return;
  const reason = `needs ${lacking.join(', ').replace('samples', 'the sample files, which are not in the repository')}`;
  const isExcused = lacking.every((want) => process.env.INTRAY_TEST_WITHOUT?.split(',').includes(want));
  if (process.env.CI && !isExcused) throw new Error(`${reason}, and may not skip in CI`);
  context.skip(reason);
}

function has(want: string) {
  if (want === 'root') return process.getuid?.() === 0;
  if (want === 'a second file system')
    return existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(tmpdir()).dev;
  if (want === 'samples') return existsSync(SAMPLES);
  return spawnSync('sh', ['-c', 'command -v "$1"', 'sh', want]).status === 0;
}
