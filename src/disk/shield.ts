import { workerData } from 'node:worker_threads';

// Ending a thread while it sets up a native module aborts the whole process. A shield, which the thread shares
// with its owner, keeps the two apart.
export type Shield = Int32Array;

const [DOWN, UP, ENDING] = [0, 1, 2];

export function newShield(): Shield {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** In a thread whose `workerData` has a shield, this work is either finished or never begun. */
export function shielded<T>(work: () => T): T {
  const shield = (workerData as { shield?: Shield } | null | undefined)?.shield;
  if (!shield) return work();
  if (Atomics.compareExchange(shield, 0, DOWN, UP) === ENDING) Atomics.wait(shield, 0, ENDING);
  try {
    return work();
  } finally {
    Atomics.store(shield, 0, DOWN);
    Atomics.notify(shield, 0);
  }
}

/** For the owner: returns once the thread may be ended. */
export function announceEnd(shield: Shield): void {
  while (Atomics.compareExchange(shield, 0, DOWN, ENDING) === UP) Atomics.wait(shield, 0, UP);
}
