import type { Inbox } from '../config/config.ts';
import type { HashedFile, Operation, Original } from '../disk/operation.ts';
import type { Values } from '../facts/variables.ts';
import type { FileEvent } from '../journal/record.ts';
import type { Memory } from '../journal/seen.ts';
import type { Match } from '../rules/match.ts';
import type { Rule } from '../rules/rule.ts';

/** One item's way through the actions of the rules that it matched. `stored.ts` has the form that journals hold. */
export interface Job {
  /** Its row, once it has been saved. */
  id?: number;
  inbox: string;
  /** The inbox's path, which outlasts a change of its name. */
  root: string;
  event: FileEvent;
  /** Where the last step left the item. */
  leader: Member;
  companions: Member[];
  /** What the leader was made from, if that is still there. */
  previous?: Member;
  /** The rules that are still to finish, and the steps of the first that are done. */
  rules: PendingRule[];
  done: FinishedStep[];
  /** What the companions have still to do of the leader's last step. It comes before any other. */
  followUps: FollowUp[];
  /** The key of the rule that ended the search. */
  endedBy?: string;
  /** Until it has started, a retry asks the rules afresh. Afterwards it goes on from where it is. */
  started: boolean;
  /** The ids of its first record, and of the latest that changed the disk. */
  chain?: number;
  last?: number;
  /** The ready_file, to remove at the end. */
  marker?: string;
  /** For its first record. */
  warning?: string;
  /** Where a sidecar that comes late will look for it. */
  stem?: string;
  /** Makes the idempotency keys of its webhooks. */
  key?: string;
  /** A program of its own is at work on the file, or was when intray stopped. */
  isRunning?: boolean;
  /** Its bytes are no longer those that the rules decided on. */
  isAltered?: boolean;
  /** After a merge the leader only names a folder, and the companions are what came into it. */
  isMerged?: boolean;
  /** The folders that a merge is emptying. */
  vacated?: string[];
  trouble?: Trouble;
  /** How often it has been begun for nothing, though the file stayed the same. */
  redone: number;
  /** What came of its last step. */
  progress: Progress;
}

export interface Member {
  file: HashedFile;
  /** Where it was found. */
  origin: string;
  memory: Memory;
  /** What follows the leader's stem in its name. A companion without one keeps its name. */
  ending?: string;
  /** The copy that makes it a duplicate. */
  original?: Original;
  /** Where it was before it went to the `failed` folder. */
  failedFrom?: string;
  /** Whether a step has taken it away for good. */
  isGone?: boolean;
}

export interface PendingRule {
  name: string;
  key: string;
  values: Values;
  /** For one that is in no configuration. It is not saved, so after a crash the file is decided afresh. */
  adHoc?: Rule;
}

export interface FinishedStep {
  action: string;
  /** Of its options. Format 1 kept none: null while they may yet be known, and empty once they cannot be. */
  digest: string | null;
}

export interface FollowUp {
  member: Member;
  rule: string | null;
  action: string;
  operation: Omit<Operation, 'sources'>;
  /** What stays in the item afterwards. */
  keeps: 'result' | 'source' | 'neither';
}

export interface Trouble {
  error: string;
  tries: number;
  /** When it is next tried; null once its retries are spent. */
  due: number | null;
  /** The folder that it waits for, full or away, which uses up no retries. */
  blockedBy?: string;
  /** Whether `on_failure` has been done. Absent until the retries are spent. */
  isReported?: boolean;
}

export type Progress =
  | 'goes on'
  /** It waits for other files: to be packed with them, or for a name that they use. */
  | 'bundled'
  | 'busy'
  | 'done'
  | 'failed'
  /** The file has changed, and must settle again. */
  | 'changed'
  /** The decision no longer holds, and the rules are to be asked again. */
  | 'undecided'
  /** It is given up for now. What the journal holds of it stands. */
  | 'stopped';

export function newJob(inbox: Inbox, leader: Member, companions: Member[], matches: Match[]): Job {
  const last = matches.at(-1)?.rule;
  return {
    id: undefined,
    inbox: inbox.name,
    root: inbox.path,
    event: leader.memory.event,
    leader,
    companions,
    rules: matches.map(({ rule, values }) => ({ name: rule.name, key: rule.key, values })),
    done: [],
    followUps: [],
    endedBy: last && !last.continues ? last.key : undefined,
    started: false,
    redone: 0,
    progress: 'goes on',
    // Jobs of one shape keep the code that handles thousands of them fast.
    previous: undefined,
    chain: undefined,
    last: undefined,
    marker: undefined,
    warning: undefined,
    stem: undefined,
    trouble: undefined,
  };
}

/** The paths beside its leader's that a job has a claim on. */
export function otherPathsOf({ companions, followUps, vacated = [] }: Job): string[] {
  return [
    ...[...companions, ...followUps.map(({ member }) => member)].map(({ file }) => file.path),
    ...vacated,
  ];
}
