import { basename } from 'node:path';
import { watch } from 'chokidar';
import { codeOf, messageOf } from '../text/errors.ts';
import { childOf, isWithin } from '../text/names.ts';
import { isPassedOver } from '../text/temporary.ts';
import type { Scope } from '../disk/worker/scope.ts';

export interface EventListener {
  /** Something happened at this path. */
  onPath: (path: string) => void;
  /** Something happened that only a scan can make sense of. */
  onUnclear: () => void;
  onTrouble: (message: string) => void;
}

/** Resolves once the folders are watched, to a function that stops it. Events are only ever hints. */
export async function watchEvents(scope: Scope, listener: EventListener): Promise<() => Promise<void>> {
  const { root } = scope;
  const watcher = watch(root, {
    atomic: false,
    followSymlinks: false,
    ignoreInitial: true,
    ignorePermissionErrors: true,
    backend: 'native',
    // chokidar keeps up the watches on folders. Following each file too would cost more than filing it.
    ignored: (path, stats) =>
      path !== root &&
      (scope.folders === 'ignore' ||
        stats?.isDirectory() === false ||
        isPassedOver(basename(path), scope.hidden) ||
        scope.excluded.includes(path)),
  });
  watcher.on('raw', (_, name: string | null, details) => {
    const { watchedPath } = details as { watchedPath?: string };
    // A name that is not UTF-8 arrives damaged.
    if (!name || !watchedPath || name.includes('\ufffd')) return listener.onUnclear();
    const path = childOf(watchedPath, name);
    // When the inbox itself goes, the event bears its own name.
    if (name === basename(root)) listener.onUnclear();
    if (path !== root && isWithin(root, path)) listener.onPath(path);
  });
  // Files may have landed in a new folder before it was watched.
  watcher.on('addDir', listener.onUnclear).on('unlinkDir', listener.onUnclear);
  await new Promise<void>((ready) => {
    watcher.on('ready', ready).on('error', (error) => {
      listener.onTrouble(explain(error));
      ready();
    });
  });
  return () => watcher.close();
}

function explain(error: unknown): string {
  const limit = { ENOSPC: 'max_user_watches', EMFILE: 'max_user_instances' }[codeOf(error) ?? ''];
  return limit
    ? `the system's limit on watched folders is reached, so files are found by scanning. Raise it with: sysctl fs.inotify.${limit}=524288`
    : `events cannot be had (${messageOf(error)}), so files are found by scanning`;
}
