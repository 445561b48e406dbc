import { defineConfig } from 'vitest/config';

const MINUTE = 60_000;

// "npm run test:service". The limits are for an emulated machine on a busy host; nothing waits them out.
export default defineConfig({
  test: {
    include: ['test/system/*.system.ts'],
    reporters: ['verbose'],
    testTimeout: 20 * MINUTE,
    hookTimeout: 45 * MINUTE,
    fileParallelism: false,
    // Each test takes the machine as the one before left it.
    bail: 1,
    expect: { requireAssertions: true },
  },
});
