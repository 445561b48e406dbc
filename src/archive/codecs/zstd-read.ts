import { codedError } from '../../text/errors.ts';
import { CHUNK_BYTES, type Chunks } from '../bytes/chunks.ts';
import { damaged, refused, truncated } from '../refusals.ts';

/** libzstd's streaming decoder, compiled to WebAssembly. */
interface Libzstd {
  memory: { buffer: ArrayBuffer };
  malloc(size: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

declare const WebAssembly: { Instance: new (module: object, imports: object) => { exports: Libzstd } };

// ZSTD_inBuffer and ZSTD_outBuffer are each three 32-bit words: address, size and position.
const STRUCT_BYTES = 12;
// An instance's memory never shrinks, so one that grew past this is not used again.
const KEPT_BYTES = 32 * 1024 * 1024;

let compiled: Promise<object> | undefined;
let idle: Libzstd | undefined;

/** Unpacks any run of zstd frames in bounded memory, checking their checksums. */
export async function* unzstd(packed: Chunks): AsyncGenerator<Buffer> {
  const module = await (compiled ??= compile());
  const imports = { env: { emscripten_notify_memory_growth: () => undefined } };
  const library = idle ?? new WebAssembly.Instance(module, imports).exports;
  idle = undefined;
  const context = library.ZSTD_createDCtx();
  const space = library.malloc(2 * STRUCT_BYTES + 2 * CHUNK_BYTES);
  try {
    let wanted = 1;
    for await (const chunk of packed) {
      for (let rest = chunk, isFull = false; rest.length > 0 || (isFull && wanted > 0);) {
        const { result, used, made } = step(library, context, space, rest.subarray(0, CHUNK_BYTES));
        if (result < 0) throw failure(-result);
        wanted = result;
        rest = rest.subarray(used);
        isFull = made.length === CHUNK_BYTES;
        if (made.length > 0) yield made;
      }
    }
    if (wanted > 0) throw truncated();
  } finally {
    library.free(space);
    library.ZSTD_freeDCtx(context);
    if (library.memory.buffer.byteLength <= KEPT_BYTES) idle = library;
  }
}

// Only the package's compiled module is used: its own wrapper ignores errors, and so spins on a damaged file.
async function compile(): Promise<object> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  return new Promise((resolve, reject) => {
    const decoder = new ZSTDDecoder();
    decoder._init = ({ module }: { module: object }) => resolve(module);
    decoder.init().catch(reject);
  });
}

function step(
  library: Libzstd,
  context: number,
  space: number,
  bytes: Buffer,
): { result: number; used: number; made: Buffer } {
  const input = space + 2 * STRUCT_BYTES;
  const output = input + CHUNK_BYTES;
  new Uint8Array(library.memory.buffer).set(bytes, input);
  new Uint32Array(library.memory.buffer, space).set([input, bytes.length, 0, output, CHUNK_BYTES, 0]);
  const result = library.ZSTD_decompressStream(context, space + STRUCT_BYTES, space);
  // The call may have grown the memory, which voids every earlier view of it.
  const [, , used = 0, , , count = 0] = new Uint32Array(library.memory.buffer, space, 6);
  return { result, used, made: Buffer.from(new Uint8Array(library.memory.buffer, output, count)) };
}

/** By the numbers in zstd_errors.h. */
function failure(code: number): Error {
  switch (code) {
    case 16:
      return refused('the archive needs a zstd window of more than 128 MiB, which is the limit');
    case 22:
      return damaged('its checksum is wrong');
    case 32:
      return refused('the archive cannot be read without the zstd dictionary that it was made with');
    case 64:
      return codedError('ENOMEM', 'not enough memory to unpack the archive');
    default:
      return damaged(`its data is not valid zstd (error ${code})`);
  }
}
