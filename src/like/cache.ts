import { appendFileSync, closeSync, mkdirSync, openSync, readFileSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import { countWords, type Terms, termsOf } from './terms.ts';

/** What was read from one version of a file. */
export interface Entry {
  terms: Terms;
  /** Why it could not be read, and when that was. */
  failure?: { reason: string; time: number };
  sha256?: string;
}

// Each checksum starts from this, so a file of another format, or with words that were cut or hashed in
// another way, counts as damaged.
const VERSION = crc32(termsOf(countWords('Format 1.pdf', 'Übung, übung: 12 345 見本帳')), 1);
const HEAD_BYTES = 12;
const WRITTEN_AT_ONCE = 500;

/**
 * A map that is kept in a file, as a run of frames: a checksum, two lengths, JSON, and the terms. Frames are
 * appended without a lock or a flush. Whatever a kill or a second writer spoils fails its checksum, and is read
 * again from the tree. If the file cannot be written, the map still works.
 */
export class Cache {
  private entries = new Map<string, Entry>();
  private frames = 0;

  constructor(private readonly path: string) {
    if (!this.load()) this.rewrite();
  }

  get(key: string): Entry | undefined {
    return this.entries.get(key);
  }

  add(entries: readonly [string, Entry][]): void {
    for (const [key, entry] of entries) this.entries.set(key, entry);
    this.frames += entries.length;
    ifPossible(() => appendFileSync(this.path, Buffer.concat(entries.map(frameOf)), { mode: 0o600 }));
  }

  /** Drops all other entries, once they are a fair share of the file. */
  keepOnly(keys: readonly string[]): void {
    if (this.frames <= 1.25 * keys.length + 100) return;
    const kept = new Set(keys);
    // Copied, or they would hold on to the whole of the file that was loaded.
    const entries = [...this.entries].filter(([key]) => kept.has(key));
    this.entries = new Map(entries.map(([key, entry]) => [key, { ...entry, terms: entry.terms.slice() }]));
    this.rewrite();
  }

  /** Whether the file was there, and whole. */
  private load(): boolean {
    const bytes = ifPossible(() => readFileSync(this.path));
    if (!bytes) return false;
    let at = 0;
    while (at + HEAD_BYTES <= bytes.length) {
      const termsAt = at + HEAD_BYTES + bytes.readUInt32LE(at + 4);
      const end = termsAt + bytes.readUInt32LE(at + 8);
      if (end > bytes.length || crc32(bytes.subarray(at + 4, end), VERSION) !== bytes.readUInt32LE(at)) break;
      const json = bytes.toString('utf8', at + HEAD_BYTES, termsAt);
      const [key, rest] = JSON.parse(json) as [string, Omit<Entry, 'terms'>];
      const terms = new Uint32Array(bytes.buffer, bytes.byteOffset + termsAt, (end - termsAt) / 4);
      this.entries.set(key, { terms, ...rest });
      this.frames++;
      at = end;
    }
    return at === bytes.length;
  }

  private rewrite(): void {
    const entries = [...this.entries];
    this.frames = entries.length;
    ifPossible(() => {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      const fd = openSync(`${this.path}.new`, 'w', 0o600);
      try {
        for (let at = 0; at < entries.length; at += WRITTEN_AT_ONCE)
          appendFileSync(fd, Buffer.concat(entries.slice(at, at + WRITTEN_AT_ONCE).map(frameOf)));
      } finally {
        closeSync(fd);
      }
      renameSync(`${this.path}.new`, this.path);
    });
  }
}

function frameOf([key, { terms, ...rest }]: readonly [string, Entry]): Buffer {
  const json = Buffer.from(JSON.stringify([key, rest]));
  // Padded with spaces, so that the terms can be used where they lie.
  const jsonBytes = Math.ceil(json.length / 4) * 4;
  const frame = Buffer.alloc(HEAD_BYTES + jsonBytes + terms.byteLength, ' ');
  frame.writeUInt32LE(jsonBytes, 4);
  frame.writeUInt32LE(terms.byteLength, 8);
  frame.set(json, HEAD_BYTES);
  frame.set(new Uint8Array(terms.buffer, terms.byteOffset, terms.byteLength), HEAD_BYTES + jsonBytes);
  frame.writeUInt32LE(crc32(frame.subarray(4), VERSION));
  return frame;
}

function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
