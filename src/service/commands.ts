import { resolve } from 'node:path';
import type { Inbox } from '../config/config.ts';
import type { FolderListing } from '../journal/filed.ts';
import { Limiter } from '../disk/limiter.ts';
import type { Engine } from '../engine/engine.ts';
import { dismiss, retry, type RetrySelection } from '../operations/retry.ts';
import { type Status, statusOf } from '../operations/status.ts';
import { undo, type UndoReport, type UndoSelection } from '../operations/undo.ts';
import { waitFor, type WaitRequest, type Whereabouts } from '../operations/wait.ts';
import { type Pass, scan } from '../operations/scan.ts';
import { Refusal } from '../text/errors.ts';
import type { Daemon } from './daemon.ts';

/** What can be asked of whoever holds the state, be that the daemon or the command itself. */
export interface StateCommands {
  undo: (selection: UndoSelection) => Promise<UndoReport>;
  retry: (selection: RetrySelection) => Promise<string[]>;
  dismiss: (selection: { paths: string[] }) => Promise<string[]>;
  index: (listing: FolderListing) => void;
}

export interface Commands extends StateCommands {
  status: (argument: null) => Promise<Status>;
  /** Gives the names of the inboxes concerned. Without a name, that is all of them. */
  pause: (request: { inbox?: string; paused: boolean }) => string[];
  /** `inbox` is a name, or a path from `folder`. */
  scan: (request: { inbox?: string; folder: string; rule?: string }) => Promise<Pass>;
  /** Gives the warnings. */
  reload: (argument: null) => Promise<string[]>;
  wait: (request: WaitRequest, signal: AbortSignal) => Promise<Whereabouts>;
  /** Gives the page's URL, with its token, or with the one that allows editing. */
  ui: (request: { edit: boolean } | null) => Promise<string>;
}

export function stateCommands(engine: Engine): StateCommands {
  // Two undos of one record must not both find it done.
  const inTurn = new Limiter(1);
  const { journal } = engine;
  return {
    undo: (selection) => inTurn.run(() => undo(engine, selection)),
    retry: (selection) => inTurn.run(() => retry(engine, selection)),
    dismiss: (selection) => inTurn.run(() => Promise.resolve(dismiss(engine, selection))),
    index: (listing) => journal.commit(() => journal.filed.reindex(listing)),
  };
}

export function daemonCommands(daemon: Daemon): Commands {
  const { engine, log } = daemon;
  return {
    ...stateCommands(engine),
    status: () => statusOf(engine, daemon.startedAt, daemon.configProblems),
    pause: ({ inbox, paused }) => {
      const chosen = chooseInboxes(engine, inbox);
      for (const { path, name } of chosen) {
        engine.setPaused(path, paused);
        log.say('info', paused ? 'paused' : 'resumed', { inbox: name });
      }
      return chosen.map(({ name }) => name);
    },
    scan: ({ inbox, folder, rule }) => scan(engine, chooseInboxes(engine, inbox, folder), rule),
    reload: () => daemon.reload(),
    wait: (request, signal) => waitFor(engine, request, signal),
    ui: (request) => daemon.page.url(request?.edit),
  };
}

/** Without a name or a path, all of them. */
function chooseInboxes({ config: { inboxes } }: Engine, inbox: string | undefined, folder = '/'): Inbox[] {
  const chosen = inboxes.filter(
    ({ name, path }) => inbox === undefined || inbox === name || resolve(folder, inbox) === path,
  );
  if (chosen.length > 0) return chosen;
  throw new Refusal(
    `there is no inbox named "${inbox ?? ''}". There are: ${inboxes.map(({ name }) => name).join(', ')}`,
  );
}
