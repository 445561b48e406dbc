import { within } from '../../text/time.ts';
import type { Verdict } from './decider.ts';

/** Facts are read in any order, but a burst is numbered in the order in which it was taken. */
export class VerdictOrder {
  private readonly lastVerdicts = new Map<string, Promise<void>>();

  constructor(
    private readonly longestWaitMs: number,
    private readonly onError: (error: unknown) => Verdict,
  ) {}

  /** A verdict that starts a job waits for the earlier ones of its inbox. */
  inTurn(root: string, verdict: Verdict | Promise<Verdict>): Verdict | Promise<Verdict> {
    if (!(verdict instanceof Promise) && (verdict.type !== 'started' || !this.lastVerdicts.has(root)))
      return verdict;
    const before = this.lastVerdicts.get(root) ?? Promise.resolve();
    const own = Promise.resolve(verdict)
      .catch(this.onError)
      .then(async (given) => {
        if (given.type === 'started') await within(this.longestWaitMs, before);
        return given;
      });
    const last = Promise.all([own, within(this.longestWaitMs, before)]).then(() => {
      if (this.lastVerdicts.get(root) === last) this.lastVerdicts.delete(root);
    });
    this.lastVerdicts.set(root, last);
    return own;
  }
}
