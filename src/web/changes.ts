// Shorter than the time for which proxies commonly wait.
const LONGEST_WAIT_MS = 20_000;

/** Lets a page wait until there is something new to fetch, so that neither side polls while idle. */
export class Changes {
  private revision = 0;
  private readonly waiting = new Set<() => void>();

  readonly note = (): void => {
    this.revision++;
    for (const wake of this.waiting) wake();
  };

  /** Gives the revision as soon as it is another than `seen`, and after a while in any case. */
  next(seen: number | undefined, signal: AbortSignal): Promise<number> {
    if (seen !== this.revision || signal.aborted) return Promise.resolve(this.revision);
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.waiting.delete(wake);
        resolve(this.revision);
      };
      const timer = setTimeout(wake, LONGEST_WAIT_MS).unref();
      this.waiting.add(wake);
      signal.addEventListener('abort', wake);
    });
  }
}
