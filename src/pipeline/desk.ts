import type { Config } from '../config/config.ts';
import type { Journal } from '../journal/journal.ts';
import type { Ledger } from './ledger.ts';
import type { Runner } from './runner.ts';
import type { Services } from './services.ts';
import type { Executor } from './work.ts';

/** The parts of a pipeline, as each of them sees the others. */
export interface Desk {
  readonly config: Config;
  readonly journal: Journal;
  readonly services: Services;
  readonly ledger: Ledger;
  readonly executor: Executor;
  readonly runner: Runner;
  isPaused: (root: string) => boolean;
  /** Something has moved on, so that more may be possible now. */
  progress: () => void;
  /** Has the file at this path offered to the rules again, if it is in an inbox. */
  reconsider: (path: string) => Promise<void>;
}
