import type { Runner } from './runner.ts';

const QUIET_MS = 1000;
// An inbox that is never quiet must not keep its bundles open for ever.
const LONGEST_MS = 10 * 60_000;

/** Decides when the files that wait in bundles are all that their pass or burst will bring. */
export class BundleClock {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly runner: Runner,
    private readonly once: boolean,
    private readonly hasFilesUpstream: () => boolean,
  ) {}

  /** Call it whenever something has moved on. */
  check(): void {
    if (this.runner.waitingInBundles === 0) return;
    if (this.once && this.isComplete()) this.runner.packBundles();
    if (!this.once && !this.timer) this.awaitQuiet(0);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private awaitQuiet(waited: number): void {
    const count = this.runner.waitingInBundles;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      const isQuiet = this.runner.waitingInBundles === count && this.isComplete();
      if (isQuiet || waited >= LONGEST_MS) this.runner.packBundles();
      else this.awaitQuiet(waited + QUIET_MS);
    }, QUIET_MS);
  }

  private isComplete(): boolean {
    return !this.hasFilesUpstream() && this.runner.active.size === this.runner.waitingInBundles;
  }
}
