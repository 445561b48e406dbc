import type { Inbox } from '../config/config.ts';
import type { Failure } from '../disk/operation.ts';
import type { Job } from './job.ts';

// The destination is full or away. That is nobody's fault and will pass, so the file waits for as long as it takes.
const HOLDING = [
  'ENOSPC',
  'EDQUOT',
  'EUNMOUNTED',
  'EUNSETTLED',
  'EROFS',
  'ESTALE',
  'ENOTCONN',
  'EHOSTDOWN',
  'EHOSTUNREACH',
  'ENODEV',
];
const LONGEST_HOLD_MS = 5000;
const LONGEST_PAUSE_MS = 6 * 60 * 60 * 1000;

function isHolding({ code }: Failure): boolean {
  return HOLDING.includes(code ?? '');
}

/** Counts a failure against a job. Gives the time of its next try, or null once its retries are spent. */
export function backOff(job: Job, failed: Failure, inbox: Inbox | undefined, now: number): number | null {
  job.error = failed.message;
  job.isHeld = isHolding(failed);
  if (job.isHeld) {
    // A large file that filled the disk half-way should not do so every few seconds.
    const pause = Math.min(inbox?.rescan ?? Infinity, LONGEST_HOLD_MS);
    return now + Math.max(pause, failed.code === 'ENOSPC' ? job.item.stat.size / 10_000 : 0);
  }
  job.tries++;
  // What was refused once will be refused again.
  if (!inbox || failed.code === 'EREFUSED' || job.tries > inbox.retries) return null;
  return (
    now + Math.min(inbox.retryDelay * 4 ** (job.tries - 1), Math.max(LONGEST_PAUSE_MS, inbox.retryDelay))
  );
}
