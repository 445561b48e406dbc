import type { Engine } from '../engine/engine.ts';
import type { RetrySelection } from '../operations/retry.ts';
import type { Status } from '../operations/status.ts';
import type { UndoReport, UndoSelection } from '../operations/undo.ts';

/** What the routes need of the daemon. */
export interface Backend {
  engine: Engine;
  /** The same that the command line asks for. */
  commands: {
    status: (argument: null) => Promise<Status>;
    undo: (selection: UndoSelection) => Promise<UndoReport>;
    retry: (selection: RetrySelection) => Promise<string[]>;
    dismiss: (selection: { paths: string[] }) => Promise<string[]>;
    reload: (argument: null) => Promise<unknown>;
    pause: (request: { inbox?: string; paused: boolean }) => string[];
  };
  metrics: () => Promise<string>;
  /** Calls back whenever something may have changed. Gives the way to stop that. */
  onChange: (listener: () => void) => () => void;
}
