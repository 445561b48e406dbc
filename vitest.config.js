import { defineConfig } from 'vitest/config';
import { skipReporter } from './test/support/skips.ts';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/home.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Many tests wait more than they work.
    maxWorkers: 4,
    reporters: ['default', skipReporter],
    hideSkippedTests: true,
    slowTestThreshold: 30_000,
    execArgv: ['--expose-gc'],
    expect: { requireAssertions: true },
  },
});
