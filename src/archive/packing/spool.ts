import { randomUUID } from 'node:crypto';
import { closeSync, openSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freeSpace } from '../../disk/mounts.ts';
import { native } from '../../text/bytes.ts';
import { codedError } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { readRange } from '../bytes/chunks.ts';
import type { Entries, Entry } from '../entry.ts';
import { type Format, FORMATS } from '../formats.ts';
import { readBack } from './read-back.ts';

const KEPT_MS = 5000;

/** The archive that was read last. `spool` is null where one was tried, and could not be made. */
let last: { version: string; spool?: Spool | null; timer?: NodeJS.Timeout } | undefined;

/**
 * The entries of one source in an archive that `pack` wrote. Undo asks for the sources of a bundle one by one, and
 * a gzip can be read only from its start. So from the second time on, they come from an unpacked copy.
 */
export async function* entriesOf(archive: string, format: Format, name: string): AsyncGenerator<Entry> {
  const { dev, ino, size, ctimeMs } = statSync(native(archive));
  const version = [dev, ino, size, ctimeMs].join();
  const known = last?.version === version ? last : undefined;
  // Taken out while in use, so that nothing closes it meanwhile.
  if (known) last = undefined;
  clearTimeout(known?.timer);
  let spool = known?.spool;
  try {
    if (known && spool === undefined) spool = await Spool.of(readBack(archive, format, '')).catch(() => null);
    if (spool) yield* spool.within(name);
    else
      for await (const entry of readBack(archive, format, name)) if (isWithin(name, entry.path)) yield entry;
  } finally {
    forget();
    if (FORMATS[format].many) last = { version, spool, timer: setTimeout(forget, KEPT_MS).unref() };
  }
}

function forget(): void {
  clearTimeout(last?.timer);
  last?.spool?.close();
  last = undefined;
}

/** The files of an archive, end to end in a temporary file that has no name, and so cannot be left behind. */
class Spool {
  private readonly entries: (Entry & { start: number })[] = [];
  private readonly indexes = new Map<string, number>();

  private constructor(private readonly fd: number) {}

  static async of(entries: Entries): Promise<Spool> {
    const room = (freeSpace(tmpdir())?.free ?? 0) / 2;
    const path = join(tmpdir(), `intray-${randomUUID()}`);
    const spool = new Spool(openSync(path, 'wx+', 0o600));
    try {
      unlinkSync(path);
      let start = 0;
      for await (const entry of entries) {
        if (start + entry.size > room) throw codedError('ENOSPC', 'no room for a copy of the archive');
        for await (const chunk of entry.content) writeFileSync(spool.fd, chunk);
        spool.indexes.set(entry.path, spool.entries.push({ ...entry, content: [], start }) - 1);
        start += entry.size;
      }
      return spool;
    } catch (error) {
      spool.close();
      throw error;
    }
  }

  /** What a folder holds comes right after it. */
  *within(name: string): Generator<Entry> {
    for (let at = this.indexes.get(name) ?? Infinity; ; at++) {
      const entry = this.entries[at];
      if (!entry || !isWithin(name, entry.path)) return;
      yield { ...entry, content: readRange(this.fd, entry.start, entry.size) };
    }
  }

  close(): void {
    closeSync(this.fd);
  }
}
