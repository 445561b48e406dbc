/** Runs at most so many tasks at a time, in the order in which they came. */
export class Limiter {
  private running = 0;
  private readonly waiting = new Set<() => void>();

  constructor(private readonly width: number) {}

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.running < this.width) this.running++;
    else await new Promise<void>((resume) => this.waiting.add(resume));
    try {
      return await task();
    } finally {
      const [next] = this.waiting;
      if (next) this.waiting.delete(next);
      else this.running--;
      next?.();
    }
  }
}

/** A limiter for each lane, so that tasks that hang in one leave the others free. */
export class Limiters {
  private readonly lanes = new Map<string, Limiter>();

  constructor(private readonly width: number) {}

  run<T>(lane: string, task: () => Promise<T>): Promise<T> {
    const limiter = this.lanes.get(lane) ?? new Limiter(this.width);
    this.lanes.set(lane, limiter);
    return limiter.run(task);
  }
}
