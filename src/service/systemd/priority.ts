import { fstatSync } from 'node:fs';
import type { Level } from '../log.ts';

/** If a descriptor leads to systemd's journal: the prefixes that it takes off a line and keeps as its priority. */
export function priorityPrefixes(fd: number): Record<Level, string> | undefined {
  const stream = process.env.JOURNAL_STREAM;
  if (!stream) return undefined;
  // The variable is inherited, also by a program whose output goes elsewhere.
  const { dev, ino } = fstatSync(fd, { bigint: true });
  return stream === [dev, ino].join(':') ? { info: '<6>', warn: '<4>', error: '<3>' } : undefined;
}
