import { getSystemErrorMap } from 'node:util';
import type * as Koffi from 'koffi';
import { toBytes } from '../text/bytes.ts';
import { codedError } from '../text/errors.ts';
import { loadNow } from '../text/package.ts';
import { shielded } from './shield.ts';

type Argument = number | bigint | string | Buffer | Uint32Array | BigInt64Array | null;

/** Returns what the C function returns, or minus errno where that is -1. */
export type LibcCall = (...args: Argument[]) => number;

interface Loaded {
  koffi: typeof Koffi;
  library: ReturnType<typeof Koffi.load>;
}

let loaded: Loaded | undefined;

/** A function of Linux's C library by its prototype, or nothing where it cannot be had. */
export function libc(prototype: string): LibcCall | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const { koffi, library } = (loaded ??= shielded(load));
    const call = shielded(() => library.func(prototype) as LibcCall);
    return (...args) => {
      const result = call(...args);
      return result < 0 ? -koffi.errno() : result;
    };
  } catch {
    return undefined;
  }
}

function load(): Loaded {
  const koffi = loadNow('koffi') as typeof Koffi;
  return { koffi, library: koffi.load('libc.so.6') };
}

export function cString(text: string): Buffer {
  return toBytes(`${text}\0`);
}

/** The error that node:fs would throw for a negative result. */
export function libcError(result: number, path: string): Error {
  const [code, text] = getSystemErrorMap().get(result) ?? UNNAMED[result] ?? ['EUNKNOWN', `error ${-result}`];
  return codedError(code, `${text}: ${path}`);
}

const UNNAMED: Record<number, [string, string]> = {
  [-116]: ['ESTALE', 'stale file handle'],
  [-122]: ['EDQUOT', 'disk quota exceeded'],
};
