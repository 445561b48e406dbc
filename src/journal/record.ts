import type { Stamp } from '../disk/operation.ts';

export type FileEvent = 'created' | 'changed' | 'renamed';
export type Status = 'planned' | 'done' | 'skipped' | 'failed' | 'undone';

export interface Remarks {
  error?: string;
  /** Why it was skipped, why it was done though no rule asked for it, or what it is a duplicate of. */
  reason?: string;
  warning?: string;
  /** The id of the record that this one reverses. */
  undoes?: number;
}

/** One action, as the log, `--json`, the page and webhooks show it. */
export interface ActionRecord extends Remarks {
  /** Null for what is not on record, as in a dry run. */
  id: number | null;
  time: string;
  inbox: string;
  rule: string | null;
  event: FileEvent;
  action: string;
  from: string;
  to: string | null;
  size: number;
  sha256: string | null;
  status: Status;
}

/** What undo needs beyond the record itself. */
export interface Detail {
  /** The hash of what was made, where it is not the source's. */
  made?: string;
  /** Whether the source stayed. */
  kept?: boolean;
  /** The source's, where the action may not have kept it. */
  stamp?: Stamp;
  /** The archive's format, and the source's name in it. */
  format?: string;
  entry?: string;
  /** The record under which the source had been filed. */
  filedAs?: number;
  /** It followed its leader, or was part of a merge. */
  isCompanion?: boolean;
  /** The former names of what had to be renamed inside a folder. */
  names?: Record<string, string>;
}

export interface StoredRecord {
  record: ActionRecord & { id: number };
  run: number;
  /** The actions on one file, which are undone together. */
  chain: number;
  detail: Detail;
}
