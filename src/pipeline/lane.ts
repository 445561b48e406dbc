/** Runs at most so many tasks at a time, in the order in which they came. */
export class Lane {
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
