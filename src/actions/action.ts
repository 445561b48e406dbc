import type * as z from 'zod';
import type { HashedFile, Operation } from '../disk/operation.ts';
import type { Values } from '../facts/variables.ts';
import type { ActionRecord, Detail } from '../journal/record.ts';
import type { FolderTemplate } from '../templates/paths.ts';
import type { Template } from '../templates/template.ts';
import type { ReadContext } from '../values/context.ts';

export interface Action {
  key: string;
  summary: string;
  /** Its options, read into the steps that it stands for. */
  schema: (context: ReadContext) => z.ZodType<Step | Step[]>;
  /** Whether the bare word is enough, as with `trash`. */
  bare?: boolean;
  /** Its result holds nothing of the file, so undo may remove it even if the file is gone. */
  isDisposable?: boolean;
  /** How a record of it is reversed. `lasting` ends an undo with that reason; without either it is passed over. */
  undo?: ((done: Reversible) => Operation) | { lasting: string };
}

export interface Step {
  action: string;
  /** Which of its rule's actions it comes from. */
  entry?: number;
  templates: (Template | undefined)[];
  /** Facts that it uses beside those of its templates. */
  needs?: string[];
  destination?: FolderTemplate;
  newName?: Template;
  makesSymlink?: boolean;
  /** A program that must be installed. */
  program?: string;
  /** For `check`: what else it needs and this machine lacks. */
  lacks?: () => { message: string; severity: 'error' | 'warning' }[];
  /** Nothing can follow it, since the file is gone. */
  isLast?: boolean;
  /** It waits for the end of the pass, and then takes all the files that have reached it as one operation. */
  bundles?: boolean;
  /** Absent for a step that does nothing. It may throw, and changes nothing. */
  plan?: (at: StepContext) => Plan;
}

export interface StepContext {
  /** The file, where the last step left it. */
  item: HashedFile;
  /** What it was made from, if that is still there. */
  previous?: HashedFile;
  /** Whether it has companions. */
  isSet: boolean;
  values: Values;
  into: string;
}

export type Plan = DiskPlan | EffectPlan;

export interface DiskPlan {
  operation: Operation;
  /** Whether the next step works on the result, rather than on the source. */
  follows?: boolean;
  detail?: Detail;
}

/** Work outside the disk, which cannot be rolled back and so happens at least once. */
export interface EffectPlan {
  /** For the record's `to`. It holds no secret. */
  to: string | null;
  /** Whether what is at the file's path afterwards is taken to be its own work. */
  mayChangeFile?: boolean;
  perform: (call: EffectCall) => Promise<void>;
}

export interface EffectCall {
  /** The latest record of this file. */
  record: ActionRecord;
  /** The same for every try of this step on this file. */
  key: string;
  /** Aborted when the daemon stops. */
  signal: AbortSignal;
}

export interface Reversible {
  /** Where the source was. */
  from: string;
  sha256: string | null;
  /** What the action made or moved, just found unchanged. */
  result: HashedFile;
  detail: Detail;
  /** Whether other files are still to be taken out of the same archive. */
  isShared: boolean;
}
