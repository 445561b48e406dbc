import type { Reading } from '../content.ts';
import type { FileRequest } from '../file/open-file.ts';
import type { Limits } from '../limits.ts';
import type { ContentFact } from '../read/index.ts';

export interface Request extends FileRequest {
  fact: ContentFact;
}

export interface Batch {
  requests: Request[];
  limits: Limits;
}

/** Why a process gave no reply. */
export interface Failure {
  unknown: string;
}

export type Answer = Reading<unknown> | 'needs-ocr';

export interface Reply {
  /** To the first requests of the batch, or to all. */
  answers: Answer[];
  /** The process's size in bytes after the read. */
  memory: number;
}

/** A process that is over its memory limit ends itself with this signal, which tells its parent why. */
export const OUT_OF_MEMORY = 'SIGUSR2';
