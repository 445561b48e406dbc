import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Tokens {
  plain: string;
  /** Also allows editing. It is never stored, and so ends with the daemon. */
  edit: string;
}

let edit: string | undefined;

export function tokensOf(state: string): Tokens {
  return { plain: keptToken(state), edit: (edit ??= newToken()) };
}

function newToken(): string {
  return randomBytes(32).toString('base64url');
}

/** Kept in the state folder, so that an open page outlasts a restart. One that others could read is replaced. */
function keptToken(state: string): string {
  const path = join(state, 'token');
  const isPrivate = existsSync(path) && (statSync(path).mode & 0o077) === 0;
  const kept = isPrivate ? readFileSync(path, 'utf8').trim() : '';
  if (/^[\w-]{43}$/.test(kept)) return kept;
  const token = newToken();
  rmSync(path, { force: true });
  writeFileSync(path, `${token}\n`, { mode: 0o600, flag: 'wx' });
  return token;
}

/** Hashed first, so that the time taken tells nothing, whatever the lengths. */
export function isToken(given: string, token: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', token, 'buffer'));
}
