import { dirname, join } from 'node:path';
import type { Inbox } from '../config/config.ts';
import { currentValues } from '../facts/variables.ts';
import type { Held, ProbeRequest } from '../inbox/probe.ts';
import type { Entry } from '../inbox/tracker.ts';
import { SMALL_BYTES } from './job.ts';
import type { Recollection } from './recall.ts';

// What the last part of the gate is asked about a file, given its inbox's settings and what the journal knows.

export const SOON_MS = 250;

export function markerOf(
  { readyFile }: Inbox,
  { path, stat }: Pick<Entry, 'path' | 'stat'>,
): string | undefined {
  return readyFile && join(dirname(path), readyFile.render(currentValues(path, stat, null)));
}

export function probeRequest(
  inbox: Inbox,
  entry: Entry,
  { row, isDoubtful, memory }: Recollection,
  now: number,
): ProbeRequest {
  const { path, stat } = entry;
  return {
    path,
    stat,
    // A file that has been through the gate before had its marker then.
    marker: row ? undefined : markerOf(inbox, entry),
    isPatient: !row && now < entry.quietSince + inbox.patience,
    hash: stat.size <= SMALL_BYTES && (!row || isDoubtful === true || !memory.sha256),
  };
}

/** Closing a file raises no event, so a held one is looked at again, less often as time goes by. */
export function nextLook(
  { patience }: Inbox,
  { quietSince }: Entry,
  until: Held['until'],
  now: number,
): number {
  const quiet = now - quietSince;
  if (until === 'whole') return quietSince + patience;
  return now + (until === 'closed' ? Math.min(Math.max(quiet / 10, 40), 5000) : Math.max(quiet, SOON_MS));
}
