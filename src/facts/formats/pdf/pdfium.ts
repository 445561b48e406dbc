import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { init, type WrappedPdfiumModule } from '@embedpdf/pdfium';

type Exports = Record<keyof WrappedPdfiumModule | 'malloc' | 'free', (...args: number[]) => number> & {
  memory: { buffer: ArrayBuffer };
};

let loaded: Pdfium | undefined;

/** PDFium, compiled to WebAssembly. It sees no file but the bytes that are put into its memory. */
export class Pdfium {
  /** Room for the small results that its functions write: a rectangle, a matrix, a length. */
  readonly out: number;
  private readonly lent: number[] = [];
  private view: DataView;

  private constructor(readonly c: Exports) {
    c.PDFiumExt_Init();
    this.out = c.malloc(32);
    this.view = new DataView(c.memory.buffer);
  }

  /** All that is allocated during `use` is freed after it. */
  static async use<T>(use: (pdfium: Pdfium) => T | Promise<T>): Promise<T> {
    const pdfium = (loaded ??= await Pdfium.load());
    try {
      return await use(pdfium);
    } catch (error) {
      // After a trap its memory is in no known state.
      if (error instanceof Error && error.name === 'RuntimeError') loaded = undefined;
      throw error;
    } finally {
      for (const pointer of pdfium.lent.splice(0)) if (loaded) pdfium.c.free(pointer);
    }
  }

  private static async load(): Promise<Pdfium> {
    const wasmBinary = readFileSync(createRequire(import.meta.url).resolve('@embedpdf/pdfium/pdfium.wasm'));
    const { pdfium } = (await init({ wasmBinary })) as { pdfium: { wasmExports: unknown } };
    // The package's wrappers cost more than the calls that are made for each letter.
    return new Pdfium(pdfium.wasmExports as Exports);
  }

  allocate(length: number): number {
    const pointer = this.c.malloc(length + 1) >>> 0;
    if (pointer === 0) throw new Error('it is too large');
    this.lent.push(pointer);
    return pointer;
  }

  put(content: Buffer | string): number {
    const bytes = typeof content === 'string' ? Buffer.from(`${content}\0`) : content;
    const pointer = this.allocate(bytes.length);
    bytes.copy(this.bytes(pointer, bytes.length));
    return pointer;
  }

  /** Valid only until the next call, which may grow the memory. */
  bytes(pointer: number, length: number): Buffer {
    return Buffer.from(this.c.memory.buffer, pointer >>> 0, length);
  }

  /** For the functions that give a text's length when asked without a buffer. */
  text(get: (buffer: number, length: number) => number): string {
    const length = get(0, 0);
    if (length <= 2) return '';
    const pointer = this.allocate(length);
    get(pointer, length);
    return this.bytes(pointer, length - 2).toString('utf16le');
  }

  /** The numbers that the last call wrote to `out`. */
  float(index: number): number {
    return this.numbers().getFloat32(this.out + 4 * index, true);
  }

  double(index: number): number {
    return this.numbers().getFloat64(this.out + 8 * index, true);
  }

  integer(index: number): number {
    return this.numbers().getUint32(this.out + 4 * index, true);
  }

  private numbers(): DataView {
    if (this.view.buffer.byteLength === 0) this.view = new DataView(this.c.memory.buffer);
    return this.view;
  }
}
