import { basename } from 'node:path';
import { SMALL_BYTES } from '../../commit/work.ts';
import type { Inbox } from '../../config/config.ts';
import type { Held, ProbeRequest } from '../../disk/worker/probe.ts';
import { isPartial } from '../../text/temporary.ts';
import { markerOf } from '../../inbox/neighbours.ts';
import type { Rule } from '../../rules/rule.ts';
import { usesCondition } from '../../rules/when.ts';
import type { Item } from '../items.ts';
import type { Recollection } from './recall.ts';

// What the last part of the gate is asked about a file, and what is said of one that stays.

export const SOON_MS = 250;

export const NO_RULE = 'no rule acts on it now';
export const RESTORED = 'undo restored it; "intray retry" files it again';
export const DISMISSED = 'it was dismissed, and is left alone until it changes';
export const AT_WORK = 'it is being worked on';
export const goesWith = (leader: string): string => `it goes with ${basename(leader)}`;
export const claimedWhy = (partial: string): string =>
  `${basename(partial)} beside it is an unfinished download`;

/** A partial download is seen only by the rules that ask for one. */
export function rulesFor({ rules }: Inbox, path: string): Rule[] {
  return isPartial(path) ? rules.filter(({ when }) => usesCondition(when, 'abandoned')) : rules;
}

export function probeRequest(
  inbox: Inbox,
  { path, stat, quietSince }: Pick<Item, 'path' | 'stat' | 'quietSince'>,
  { row, isDoubtful, memory }: Recollection,
  now: number,
): ProbeRequest {
  return {
    path,
    stat,
    // A file that has been through the gate before had its marker then.
    marker: row ? undefined : markerOf(inbox, path, stat),
    isPatient: !row && now < quietSince + inbox.patience && !isPartial(path),
    hash: stat.size <= SMALL_BYTES && (!row || isDoubtful === true || !memory.sha256),
  };
}

/** Closing a file raises no event, so a held one is looked at again, less often as time goes by. */
export function nextLook(
  { patience }: Inbox,
  { quietSince }: Item,
  until: Held['until'],
  now: number,
): number {
  const quiet = now - quietSince;
  if (until === 'whole') return Math.max(quietSince + patience, now + 1);
  // A marker raises an event, and each scan asks for it again.
  if (until === 'marked') return Infinity;
  return now + Math.min(Math.max(quiet / 10, 40), 5000);
}
