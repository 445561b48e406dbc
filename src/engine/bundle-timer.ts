const QUIET_MS = 1000;
// An inbox that is never quiet must not keep its bundles open for ever.
const LONGEST_MS = 10 * 60_000;

/** Tells when the files that wait in an inbox's bundles are all that their burst will bring. */
export class BundleTimer {
  private readonly bursts = new Map<string, { began: number; count: number; grew: number }>();

  /** Call it whenever something has moved on, and at the time that it gives. That is `now` once they are to be packed. */
  dueAt(root: string, count: number, isComplete: boolean, now: number): number {
    const burst = this.bursts.get(root) ?? { began: now, count, grew: now };
    if (count !== burst.count || !isComplete) Object.assign(burst, { count, grew: now });
    const due = Math.max(now, Math.min(burst.grew + QUIET_MS, burst.began + LONGEST_MS));
    if (due > now) this.bursts.set(root, burst);
    else this.bursts.delete(root);
    return due;
  }
}
