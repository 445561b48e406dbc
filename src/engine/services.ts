import { setFlagsFromString } from 'node:v8';
import { Threads } from '../disk/threads.ts';
import { homeTrash } from '../disk/trash.ts';
import { Parsers } from '../facts/parsers.ts';
import type { Learners } from '../like/learners.ts';
import { packageFile } from '../text/package.ts';
import type { Disk, Tasks } from '../disk/worker/tasks.ts';

/** All that the engine takes from the world, but for its journal. */
export interface Services {
  disk: Disk;
  parsers: Pick<Parsers, 'read'>;
  /** Loaded when a `like` condition first asks. */
  learners?: () => Promise<Learners>;
  /** What they are busy with, for a person. */
  progress?: () => string | undefined;
  now: () => number;
  homeTrash: string;
  /** Cuts short the long work that is under way. */
  interrupt: () => Promise<void>;
  close: () => Promise<void>;
}

// Enough for each lane of work to have its own; most are never started.
const MOST_THREADS = 12;
const USUAL_THREADS = 2;
// Once a flag has changed, Node's own modules are compiled afresh, so the start should be over by then.
const TUNE_AFTER_MS = 250;

/** `warm` threads start at once, and so are ready by the time the configuration has been read. */
export function startServices(warm = 1): Services {
  setTimeout(tuneV8, TUNE_AFTER_MS).unref();
  const threads = new Threads<Tasks>(packageFile('dist/worker.cjs'), MOST_THREADS, 0, USUAL_THREADS);
  threads.warmUp(warm);
  const parsers = new Parsers();
  let learners: Learners | undefined;
  return {
    disk: threads.call,
    parsers,
    learners: () => import('../like/learners.ts').then(({ Learners }) => (learners ??= new Learners())),
    progress: () => learners?.progress,
    now: Date.now,
    homeTrash: homeTrash(),
    interrupt: async () => {
      await Promise.all([
        threads.cancel(['hash', 'stage', 'isOriginal', 'split']),
        parsers.close(),
        learners?.close(),
      ]);
    },
    close: async () => {
      threads.close();
      await Promise.all([parsers.close(), learners?.close()]);
    },
  };
}

function tuneV8(): void {
  // On a machine with memory to spare, V8 lets a heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=20');
  // Optimising all that a few thousand files pass through takes longer than it saves. Later Nodes lack this flag.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');
}
