import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/home.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Many tests wait more than they work.
    maxWorkers: 4,
    execArgv: ['--expose-gc'],
    expect: { requireAssertions: true },
  },
});
