import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { fromRandomAccessReaderPromise, RandomAccessReader, type Entry, type ZipFile } from 'yauzl';
import { markedEncoding } from '../../../text/unicode.ts';
import { formatSize } from '../../../text/units.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged, Locked } from '../problems.ts';

const CHUNK_BYTES = 64 * 1024;

export type Source = Pick<OpenFile, 'size' | 'bytes' | 'limits'>;

/** A document that is a zip of XML parts. All that is unpacked from it counts against one limit. */
export class ZipPackage {
  private unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly limit: number,
  ) {}

  static async open(file: Source): Promise<ZipPackage> {
    try {
      const zip = await fromRandomAccessReaderPromise(new FileReader(file), file.size, { autoClose: false });
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
      return new ZipPackage(zip, entries, file.limits.bytes);
    } catch (error) {
      throw damaged('document', error);
    }
  }

  /** The parts with such a name, in the order of their numbers: slide2 before slide10. */
  parts(pattern: RegExp): string[] {
    const names = [...this.entries.keys()].filter((name) => pattern.test(name));
    return names.sort(new Intl.Collator('en', { numeric: true }).compare);
  }

  /** A part's characters, piece by piece. */
  async *read(name: string): AsyncGenerator<string> {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const chunk of this.chunks(name))
      yield (decoder ??= new TextDecoder(markedEncoding(chunk))).decode(chunk, { stream: true });
  }

  bytes(name: string): Promise<Buffer> {
    return buffer(this.chunks(name));
  }

  private async *chunks(name: string): AsyncGenerator<Buffer> {
    const entry = this.entries.get(name);
    if (!entry) throw damaged('document', `it lacks ${name}`);
    if (entry.isEncrypted()) throw new Locked('document');
    try {
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        this.unpacked += chunk.length;
        if (this.unpacked > this.limit) break;
        yield chunk;
      }
    } catch (error) {
      throw damaged('document', error);
    }
    if (this.unpacked > this.limit) throw new Error(`it unpacks to more than ${formatSize(this.limit)}`);
  }
}

/** Reads synchronously, so that no read is still under way when the file is closed. */
class FileReader extends RandomAccessReader {
  constructor(private readonly file: Source) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.chunks(start, end), { objectMode: false });
  }

  private *chunks(start: number, end: number): Generator<Buffer> {
    const last = Math.min(end, this.file.size);
    for (let at = start; at < last; at += CHUNK_BYTES)
      yield this.file.bytes(at, Math.min(CHUNK_BYTES, last - at));
  }
}
