import type { Reporter } from 'vitest/node';

/** Says once for each reason why tests were skipped, in place of a line for each test. */
export const skipReporter: Reporter = {
  onTestRunEnd(modules) {
    const counts = new Map<string, number>();
    for (const module of modules)
      for (const test of module.children.allTests('skipped')) {
        const { note } = test.result();
        if (note) counts.set(note, (counts.get(note) ?? 0) + 1);
      }
    if (counts.size > 0) console.log('Some tests need more than this machine has. That is no fault:');
    for (const [note, count] of counts) console.log(`${String(count).padStart(6)} skipped: ${note}`);
  },
};
