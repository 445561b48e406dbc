/** One timer, which goes off at the earliest of the times that it is set for. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private due = Infinity;

  constructor(private readonly ring: () => void) {}

  in(delay: number): void {
    const due = performance.now() + delay;
    if (due >= this.due) return;
    clearTimeout(this.timer);
    this.due = due;
    this.timer = setTimeout(() => {
      this.due = Infinity;
      this.ring();
    }, delay);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.due = -Infinity;
  }
}
