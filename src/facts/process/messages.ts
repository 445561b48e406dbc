import type { ContentFact, ContentFacts, Reading } from '../content.ts';
import type { Limits } from '../limits.ts';

export interface Request {
  fact: ContentFact;
  path: string;
  limits: Limits;
  ocr: readonly string[];
  /** OCR takes long, so a read first only finds out whether it is needed, and is then sent again. */
  mayRunOcr: boolean;
}

export type Answer = Reading<ContentFacts[ContentFact]> | 'needs-ocr';

export interface Reply {
  answer: Answer;
  /** The process's size in bytes after the read. */
  memory: number;
}

/** A process that is over its memory limit ends itself with this signal, which tells its parent why. */
export const OUT_OF_MEMORY = 'SIGUSR2';
