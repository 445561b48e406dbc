import { messageOf } from '../../text/errors.ts';

/** Puts a library's complaint, which means little to a user, after plain words. */
export function damaged(what: string, cause: unknown): Error {
  return new Error(`the ${what} is damaged (${messageOf(cause).slice(0, 200).replace(/\.$/, '')})`, {
    cause,
  });
}

export class Locked extends Error {
  constructor(what: string) {
    super(`the ${what} is locked with a password`);
  }
}

/** For a format that has words. To answer that it has none would be a misreading. */
export function unreadable(format: string): Error {
  return new Error(`intray cannot read the text of this format (${format})`);
}
