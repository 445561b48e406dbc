import type { HashedFile, Intent, Operation, Outcome } from '../disk/operation.ts';
import type { ActionRecord, Detail, StoredRecord } from '../journal/record.ts';
import type { FollowUp, Job } from './job.ts';

/** A file larger than this gets a batch of its own, so that small ones never wait for it. */
export const SMALL_BYTES = 8 * 1024 * 1024;
export const BATCH_FILES = 500;
export const BATCH_BYTES = 32 * 1024 * 1024;

export interface Work {
  operation: Operation;
  purpose: Purpose;
}

export interface Result extends Work {
  outcome: Outcome;
  /** Absent if nothing was begun. */
  intent?: Intent;
  records?: ActionRecord[];
}

/** Why an operation is done, which is all that is needed to put its outcome on record. */
export type Purpose =
  | StepPurpose
  | { kind: 'follow-up'; jobs: [Job]; followUp: FollowUp }
  /** To make room for what another piece of work replaces it with. */
  | { kind: 'displace'; jobs: Job[] }
  /** Into the `failed` folder, and out of it again. */
  | { kind: 'shelve' | 'unshelve'; jobs: [Job] }
  | UndoPurpose;

export interface StepPurpose {
  kind: 'step';
  /** One for each source of the operation. */
  jobs: Job[];
  action: string;
  digest?: string;
  endsRule: boolean;
  follows?: boolean;
  details?: (Detail | undefined)[];
  /** For an effect: where it went. */
  to?: string | null;
  warning?: string;
}

export interface UndoPurpose {
  kind: 'undo';
  undoes: StoredRecord;
  /** For a copy that is taken back: the file that it was made from, just found whole. */
  original?: HashedFile;
}

/** Carries work out, or in a dry run only works out where it would go. */
export interface Committer {
  /** Resolves when every outcome is on record. The results are in the order of the work. */
  commit: (works: Work[]) => Promise<Result[]>;
  /** Whether open work is about to put something at this path, or may have taken it from there. */
  holds: (path: string) => boolean;
  /** Whether the saved job with this id is part of open work, and so not up to date. */
  holdsJob: (id: number) => boolean;
  /** Settles what an interruption left open. Gives the reasons why some must stay open. */
  recover: () => Promise<string[]>;
}

export function jobsOf({ purpose }: Pick<Work, 'purpose'>): Job[] {
  return purpose.kind === 'undo' ? [] : purpose.jobs;
}

/** For an outcome that no operation led to. */
export function resultFor(job: Job, purpose: StepPurpose, outcome: Outcome): Result {
  return { operation: { sources: [job.leader.file], consumes: false }, purpose, outcome };
}
