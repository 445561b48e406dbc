import { statSync } from 'node:fs';

const POLL_MS = 500;

/**
 * Calls back when some of these files have been saved and have stopped changing. Polling sees what events
 * miss here: editors that swap the file, links that are pointed elsewhere, and network folders.
 */
export function watchSaves(paths: readonly string[], onSaved: () => void): () => void {
  let loaded = signature(paths);
  let last = loaded;
  const timer = setInterval(() => {
    const now = signature(paths);
    // Half of a rule file could be valid, and let files fall through to the wrong rule.
    if (now === last && now !== loaded) {
      loaded = now;
      onSaved();
    }
    last = now;
  }, POLL_MS);
  return () => clearInterval(timer);
}

function signature(paths: readonly string[]): string {
  const marks = paths.map((path) => {
    try {
      const { ino, size, mtimeMs, ctimeMs } = statSync(path);
      return [ino, size, mtimeMs, ctimeMs];
    } catch {
      return [];
    }
  });
  return marks.join(';');
}
