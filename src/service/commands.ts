import type { FolderListing } from '../journal/filed.ts';
import { Lane } from '../pipeline/lane.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { retry, type RetrySelection } from '../pipeline/retry.ts';
import { type Status, statusOf } from '../pipeline/status.ts';
import { undo, type UndoReport, type UndoSelection } from '../pipeline/undo.ts';
import { waitFor, type WaitRequest, type Whereabouts } from '../pipeline/wait.ts';
import { Refusal } from '../text/errors.ts';
import type { Daemon } from './daemon.ts';

/** What can be asked of whoever holds the state, be that the daemon or the command itself. */
export interface StateCommands {
  undo: (selection: UndoSelection) => Promise<UndoReport>;
  retry: (selection: RetrySelection) => Promise<string[]>;
  index: (listing: FolderListing) => void;
}

export interface Commands extends StateCommands {
  status: (argument: null) => Promise<Status>;
  /** Gives the names of the inboxes concerned. Without a name, that is all of them. */
  pause: (request: { inbox?: string; paused: boolean }) => string[];
  /** Gives the warnings. */
  reload: (argument: null) => Promise<string[]>;
  wait: (request: WaitRequest, signal: AbortSignal) => Promise<Whereabouts>;
  /** Gives the page's URL, with its token. */
  ui: (argument: null) => Promise<string>;
}

export function stateCommands(pipeline: Pipeline): StateCommands {
  // Two undos of one record must not both find it done.
  const inTurn = new Lane(1);
  const { journal } = pipeline;
  return {
    undo: (selection) => inTurn.run(() => undo(pipeline, selection)),
    retry: (selection) =>
      inTurn.run(async () => {
        const due = await retry(pipeline, selection);
        pipeline.housekeeper.wakeAt(0);
        return due;
      }),
    index: (listing) => journal.commit(() => journal.filed.reindex(listing)),
  };
}

export function daemonCommands(daemon: Daemon): Commands {
  const { pipeline, log } = daemon;
  return {
    ...stateCommands(pipeline),
    status: () => statusOf(pipeline, daemon.startedAt, daemon.configProblems),
    pause: ({ inbox, paused }) => {
      const { inboxes } = pipeline.config;
      const chosen = inboxes.filter(({ name, path }) => [undefined, name, path].includes(inbox));
      if (chosen.length === 0) {
        throw new Refusal(
          `there is no inbox named "${inbox ?? ''}". There are: ${inboxes.map(({ name }) => name).join(', ')}`,
        );
      }
      for (const { path, name } of chosen) {
        pipeline.setPaused(path, paused);
        log.say('info', paused ? 'paused' : 'resumed', { inbox: name });
      }
      return chosen.map(({ name }) => name);
    },
    reload: () => daemon.reload(),
    wait: (request, signal) => waitFor(pipeline, request, signal),
    ui: () => daemon.page.url(),
  };
}
