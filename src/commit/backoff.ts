import type { Inbox } from '../config/config.ts';
import type { Failure } from '../disk/operation.ts';
import type { Trouble } from './job.ts';

// The destination is full or away. That is nobody's fault and will pass, so the file waits for as long as it takes.
const BLOCKING = /^E(NOSPC|DQUOT|UNMOUNTED|UNSETTLED|ROFS|STALE|NOTCONN|HOSTDOWN|HOSTUNREACH|NODEV)$/;
const LONGEST_PAUSE_MS = 6 * 60 * 60 * 1000;

export function isBlocking({ code = '' }: Pick<Failure, 'code'>): boolean {
  return BLOCKING.test(code);
}

/** Counts a failure of work on so many bytes in a folder against a job that has had `earlier` trouble. */
export function backOff(
  earlier: Trouble | undefined,
  { code = '', message: error }: Failure,
  inbox: Pick<Inbox, 'retries' | 'retryDelay'> | undefined,
  now: number,
  { folder, size }: { folder: string; size: number },
): Trouble {
  const { tries = 0, isReported } = earlier ?? {};
  // A large file that filled the disk half-way should not do so every few seconds.
  if (isBlocking({ code }))
    return { error, tries, due: now + (code === 'ENOSPC' ? size / 10_000 : 0), blockedBy: folder };
  // What was refused once will be refused again.
  if (!inbox || code === 'EREFUSED' || tries >= inbox.retries)
    return { error, tries: tries + 1, due: null, isReported: isReported ?? false };
  const pause = Math.min(inbox.retryDelay * 4 ** tries, Math.max(LONGEST_PAUSE_MS, inbox.retryDelay));
  return { error, tries: tries + 1, due: now + pause };
}
