import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';

const NAME = 'control.sock';
const LONGEST_ADDRESS = 100;

export function socketPath(state: string): string {
  return join(state, NAME);
}

/** A socket's address has room for about 100 bytes, so a deeper state folder is reached through a descriptor. */
export function socketAddress(state: string): { address: string; release: () => void } {
  if (Buffer.byteLength(socketPath(state)) <= LONGEST_ADDRESS)
    return { address: socketPath(state), release: () => undefined };
  const fd = openSync(state, 'r');
  return { address: `/proc/self/fd/${fd}/${NAME}`, release: () => closeSync(fd) };
}

/** Each connection carries one line of JSON each way. */
export interface Question {
  command: string;
  argument: unknown;
}

export interface Answer {
  value?: unknown;
  error?: { message: string; exitCode: 1 | 2 | 3 };
}
