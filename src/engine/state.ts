import type { Job } from '../commit/job.ts';

/**
 *     settling -> ready -> deciding -> acting -> gone
 *        ^         ^          |          |-> blocked     its destination is full or away
 *        |         |          |          |-> failed      until its retry is due
 *        |         |          |-> held   |               it is not finished
 *        |         |          |-> resting <-             the rules have had it, and it stays
 *        |         '-- its time comes, in any state that has one
 *        '------------ it changes, or is woken
 *
 * `earlier` is a job that has failed or was cut short, and is about to be tried again.
 */
export type State =
  | { name: 'settling'; until: number; why?: string; earlier?: Job }
  | { name: 'held'; until: number; why: string; earlier?: Job }
  | { name: 'ready'; earlier?: Job }
  | { name: 'deciding'; earlier?: Job }
  | { name: 'acting'; job: Job }
  | { name: 'blocked'; job: Job }
  | { name: 'failed'; job: Job; until: number }
  | { name: 'resting'; until: number; why?: string }
  | { name: 'gone' };

export type Event =
  // From the disk and the clock.
  | { type: 'changed'; until: number; isOnlyTouched: boolean }
  | { type: 'vanished' }
  | { type: 'due' }
  // From whoever has a reason to look at it again.
  | { type: 'woken'; until: number }
  | { type: 'retried' }
  // From the engine, which has it in hand from `taken` until one of the others.
  | { type: 'taken' }
  | { type: 'unsettled'; until: number; why?: string }
  | { type: 'held'; until: number; why: string }
  | { type: 'left'; until: number; why?: string }
  | { type: 'started'; job: Job }
  | { type: 'undecided' }
  | { type: 'failed' }
  | { type: 'finished' };

export const STILL_WRITTEN = 'it is still being written';

/** Gives the same state where an event does not apply. */
export function transition(state: State, event: Event): State {
  const job = jobOf(state);
  if (state.name === 'gone') return state;
  if (isInHand(state)) {
    const earlier = state.name === 'deciding' ? job : undefined;
    switch (event.type) {
      case 'unsettled':
        return {
          name: 'settling',
          until: event.until,
          why: event.why,
          earlier: event.why ? undefined : earlier,
        };
      case 'held':
        return { name: 'held', until: event.until, why: event.why, earlier };
      case 'left':
        return { name: 'resting', until: event.until, why: event.why };
      case 'started':
        return { name: 'acting', job: event.job };
      case 'undecided':
        return { name: 'ready', earlier: job?.trouble && !job.started ? job : earlier };
      case 'failed':
        return job ? parked(job) : state;
      case 'finished':
        return { name: 'gone' };
      default:
        return state;
    }
  }
  switch (event.type) {
    case 'changed':
      // Any touch renews one that has not started, since a chmod may be just what was needed.
      if (job?.started && event.isOnlyTouched) return state;
      return { name: 'settling', until: event.until, why: STILL_WRITTEN };
    case 'vanished':
      // A started one may turn up under another name, and otherwise its next try says that it has gone.
      return job?.started ? state : { name: 'gone' };
    case 'due':
      return state.name === 'blocked' || state.name === 'ready' ? state : { name: 'ready', earlier: job };
    case 'woken':
      return state.name === 'held' || state.name === 'resting'
        ? { name: 'settling', until: event.until, earlier: job }
        : state;
    case 'retried':
      return state.name === 'blocked' || state.name === 'failed' ? { name: 'ready', earlier: job } : state;
    case 'taken':
      return { name: 'deciding', earlier: job };
    default:
      return state;
  }
}

/** The state of a job that is not at work. */
export function parked(job: Job): State {
  if (job.trouble?.blockedBy !== undefined) return { name: 'blocked', job };
  return { name: 'failed', job, until: job.trouble ? (job.trouble.due ?? Infinity) : 0 };
}

export function isInHand({ name }: State): boolean {
  return name === 'deciding' || name === 'acting';
}

export function jobOf(state: State): Job | undefined {
  if ('job' in state) return state.job;
  return 'earlier' in state ? state.earlier : undefined;
}
