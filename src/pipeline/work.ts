import type { Intent, Item, Operation, Outcome } from '../disk/operation.ts';
import type { ActionRecord, Detail, StoredRecord } from '../journal/record.ts';
import type { Job } from './job.ts';

/** Why an operation is done, which is all that is needed to put its outcome on record. Journals hold these. */
export type Purpose =
  | StepPurpose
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
}

export interface UndoPurpose {
  kind: 'undo';
  undoes: StoredRecord;
  /** For a copy that is taken back: the file that it was made from, just found whole. */
  original?: Item;
}

export interface Work {
  operation: Operation;
  purpose: Purpose;
  /** A rename was tried, and could not reach the destination. */
  mustCopy?: boolean;
}

export interface Result extends Work {
  outcome: Outcome;
  /** Absent if nothing was begun. */
  intent?: Intent;
  records?: ActionRecord[];
}

/** Carries work out, or in a dry run only works out where it would go. */
export interface Executor {
  /** Resolves when every outcome is on record. The results are in the order of the work. */
  execute: (works: Work[]) => Promise<Result[]>;
  /** Whether open work is about to put something at this path, or may have taken it from there. */
  holds: (path: string) => boolean;
  /** Settles what an interruption left open. Gives the reasons why some must stay open. */
  recover: () => Promise<string[]>;
}
