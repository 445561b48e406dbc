import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Kept in the state folder, so that an open page outlasts a restart. One that others could read is replaced. */
export function tokenOf(state: string): string {
  const path = join(state, 'token');
  const isPrivate = existsSync(path) && (statSync(path).mode & 0o077) === 0;
  const kept = isPrivate ? readFileSync(path, 'utf8').trim() : '';
  if (/^[\w-]{43}$/.test(kept)) return kept;
  const token = randomBytes(32).toString('base64url');
  rmSync(path, { force: true });
  writeFileSync(path, `${token}\n`, { mode: 0o600, flag: 'wx' });
  return token;
}

/** Hashed first, so that the time taken tells nothing, whatever the lengths. */
export function isToken(given: string, token: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', token, 'buffer'));
}
