import type { Pipeline } from '../pipeline/pipeline.ts';
import type { RetrySelection } from '../pipeline/retry.ts';
import type { Status } from '../pipeline/status.ts';
import type { UndoReport, UndoSelection } from '../pipeline/undo.ts';

/** What the routes need of the daemon. */
export interface Backend {
  pipeline: Pipeline;
  /** The same that the command line asks for. */
  commands: {
    status: (argument: null) => Promise<Status>;
    undo: (selection: UndoSelection) => Promise<UndoReport>;
    retry: (selection: RetrySelection) => Promise<string[]>;
    pause: (request: { inbox?: string; paused: boolean }) => string[];
  };
  metrics: () => Promise<string>;
  /** Calls back whenever something may have changed. Gives the way to stop that. */
  onChange: (listener: () => void) => () => void;
}
