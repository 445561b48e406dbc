import { type Entry, STILL_WRITTEN, type Tracker } from '../inbox/tracker.ts';

/** The files that scheduled rules have yet to be tried on. */
export class Asking {
  private readonly asked = new Map<Entry, Set<string>>();

  get size(): number {
    return this.asked.size;
  }

  rulesFor(entry: Entry): ReadonlySet<string> | undefined {
    return this.asked.get(entry);
  }

  answered(entry: Entry): void {
    this.asked.delete(entry);
  }

  /** Offers every file of an inbox to a rule. The result tells whether all of them have been dealt with. */
  ask(tracker: Tracker, rule: string): () => boolean {
    let open = [...tracker.entries.values()];
    for (const entry of open) {
      this.asked.set(entry, (this.asked.get(entry) ?? new Set<string>()).add(rule));
      tracker.wake(entry.path);
    }
    return () => {
      open = open.filter((entry) => {
        const { state, why } = entry;
        const isOnItsWay =
          state === 'ready' || state === 'taken' || (state === 'settling' && why !== STILL_WRITTEN);
        // A file that has gone, is held or is still being written misses this time.
        if (!isOnItsWay || tracker.isClosed) this.asked.delete(entry);
        return this.asked.has(entry) || (state === 'taken' && !tracker.isClosed);
      });
      return open.length === 0;
    };
  }
}
