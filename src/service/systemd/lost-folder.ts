import { readFileSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config } from '../../config/config.ts';
import { isWithin } from '../../text/names.ts';
import { workFolders } from './folders.ts';

const LOOK_EVERY_MS = 5000;

/**
 * ReadWritePaths opens the folders that are there at start, and not their names: one that is made later, or made
 * again, is read-only until a restart. This resolves with the first such folder.
 */
export async function lostFolder(config: Config): Promise<string> {
  const folders = workFolders(config);
  // What is closed right after a start, another start will not open.
  const hopeless = await closed(folders);
  const watched = folders.filter((folder) => !hopeless.includes(folder));
  for (;;) {
    await sleep(LOOK_EVERY_MS, undefined, { ref: false });
    const [lost] = await closed(watched);
    if (lost !== undefined) return lost;
  }
}

/** Those that exist on a read-only mount. The table of mounts is asked first, since it cannot hang as a share can. */
async function closed(folders: string[]): Promise<string[]> {
  const mounts = mountTable();
  const found: string[] = [];
  for (const folder of folders) {
    const isReadOnly = mounts.findLast(({ point }) => isWithin(point, folder))?.isReadOnly;
    if (isReadOnly && (await stat(folder).catch(() => undefined))) found.push(folder);
  }
  return found;
}

/** The innermost last. */
function mountTable(): { point: string; isReadOnly: boolean }[] {
  const unescape = (_: string, octal: string): string => String.fromCharCode(parseInt(octal, 8));
  return readFileSync('/proc/self/mountinfo', 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => {
      const [point = '', options = ''] = line.split(' ').slice(4);
      return { point: point.replace(/\\(\d{3})/g, unescape), isReadOnly: options.startsWith('ro') };
    })
    .sort((a, b) => a.point.length - b.point.length);
}
