import type { Engine } from '../engine/engine.ts';
import type { Rule } from '../rules/rule.ts';
import { messageOf } from '../text/errors.ts';
import type { Log } from './log.ts';

// Timers stand still while the machine sleeps, so the clock is looked at this often at least.
const LONGEST_SLEEP_MS = 30_000;

/**
 * Fires scheduled rules. The journal holds when each last ran, so however many of its times went by while
 * the daemon was down or busy, there is one run to make up for them.
 */
export class Schedules {
  private timer: NodeJS.Timeout | undefined;
  private readonly running = new Set<string>();
  private isStopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly log: Log,
  ) {}

  /** Call it at start, and after each reload. */
  check(): void {
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const now = this.engine.services.now();
    const times = this.engine.config.inboxes.flatMap(({ path, name, rules }) =>
      rules.map((rule) => this.tend(path, name, rule, now)),
    );
    const next = Math.min(Infinity, ...times);
    if (next !== Infinity)
      this.timer = setTimeout(() => this.check(), Math.min(next - now, LONGEST_SLEEP_MS));
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  /** Gives the time at which the rule next needs a look. */
  private tend(root: string, inbox: string, { schedule, key: ruleKey, name }: Rule, now: number): number {
    if (!schedule) return Infinity;
    const { journal } = this.engine;
    const key = `schedule ${ruleKey} ${schedule.source}`;
    const ranAt = (time: number): void => journal.commit(() => journal.settings.set(key, time));
    const warn = (error: unknown): void =>
      this.log.say('warn', `the schedule of "${name}" is put off: ${messageOf(error)}`);
    const last = journal.settings.get(key);
    try {
      // A new schedule has missed nothing.
      if (last === undefined || last > now) ranAt(now);
    } catch (error) {
      warn(error);
    }
    const due = schedule.next(Math.min(last ?? now, now));
    if (due > now) return due;
    if (!this.running.has(key)) {
      this.running.add(key);
      this.log.say('info', 'scheduled run', { inbox, rule: name, due: new Date(due).toISOString() });
      void this.engine
        .fire(root, name)
        .then((isComplete) => {
          this.running.delete(key);
          if (!isComplete) return;
          ranAt(now);
          this.check();
        })
        .catch((error: unknown) => {
          this.running.delete(key);
          warn(error);
        });
    }
    return now + LONGEST_SLEEP_MS;
  }
}
