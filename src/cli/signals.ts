import { constants } from 'node:os';

/** Resolves at the first SIGTERM or SIGINT, for a stop in order. The second ends the process at once. */
export function stopSignal(): Promise<NodeJS.Signals> {
  let isStopping = false;
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT'] as const) {
      process.on(signal, () => {
        // The journal makes this as safe as any crash.
        if (isStopping) process.exit(128 + constants.signals[signal]);
        isStopping = true;
        resolve(signal);
      });
    }
  });
}
