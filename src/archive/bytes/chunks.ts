import { readAt } from '../../disk/read.ts';
import { truncated } from '../refusals.ts';

/** Bytes in pieces. Whoever is handed a piece may keep it. */
export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export const CHUNK_BYTES = 256 * 1024;

const NOTHING = Buffer.alloc(0);

/** `length` bytes of a file from `start`, or as many as there are. */
export function* readRange(fd: number, start: number, length: number): Generator<Buffer> {
  for (let done = 0; done < length;) {
    const chunk = readAt(fd, start + done, Math.min(CHUNK_BYTES, length - done));
    if (chunk.length === 0) return;
    done += chunk.length;
    yield chunk;
  }
}

/** Takes bytes from chunks by the count. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  private held: Buffer = NOTHING;
  private readonly source: AsyncIterator<Buffer, unknown> | Iterator<Buffer, unknown>;

  constructor(chunks: Chunks) {
    this.source = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next bytes, without taking them. Fewer only at the end. */
  async peek(count: number): Promise<Buffer> {
    const parts = this.held.length > 0 ? [this.held] : [];
    for (let length = this.held.length; length < count;) {
      const next = await this.source.next();
      if (next.done) break;
      parts.push(next.value);
      length += next.value.length;
    }
    this.held = parts.length > 1 ? Buffer.concat(parts) : (parts[0] ?? NOTHING);
    return this.held.subarray(0, count);
  }

  /** The next bytes. Fewer only at the end. */
  async take(count: number): Promise<Buffer> {
    const bytes = await this.peek(count);
    this.held = this.held.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  async atEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  /** Everything up to a position, which must be reached; without one, all the rest. */
  async *until(end = Infinity): AsyncGenerator<Buffer> {
    while (this.position < end && !(await this.atEnd())) {
      yield await this.take(Math.min(this.held.length, end - this.position));
    }
    if (this.position < end && end !== Infinity) throw truncated();
  }

  async skipTo(end: number): Promise<void> {
    const passed = this.until(end);
    while (!(await passed.next()).done);
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }
}

export async function collect(chunks: Chunks): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return Buffer.concat(parts);
}
