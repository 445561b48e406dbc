import { availableParallelism } from 'node:os';

/** Past a limit a fact is unknown, but for `textLength` and `ocrPages`, past which a text is partial. */
export interface Limits {
  /** Milliseconds for one read. Time spent in the queue does not count. */
  time: number;
  /** Milliseconds for the OCR of one file. */
  ocrTime: number;
  /** Bytes of memory for one parser process, and for each OCR program. */
  memory: number;
  /** Bytes that are loaded from one file, or unpacked from one document. */
  bytes: number;
  /** Characters of text that are kept. */
  textLength: number;
  /** Pages of one file that go through OCR. */
  ocrPages: number;
  /** How many quick reads run at once. As many slow ones may run beside them. */
  processes: number;
  /** Milliseconds after which a read counts as slow, and makes way for the next. */
  slowAfter: number;
  /** Milliseconds after which a process without work is ended. */
  idle: number;
}

export const LIMITS: Readonly<Limits> = {
  time: 60_000,
  ocrTime: 600_000,
  memory: 2e9,
  bytes: 500e6,
  textLength: 1_000_000,
  ocrPages: 30,
  processes: Math.min(availableParallelism(), 4),
  slowAfter: 1500,
  idle: 5000,
};
