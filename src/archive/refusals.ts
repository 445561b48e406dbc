import { codedError, codeOf, messageOf } from '../text/errors.ts';
import { printable } from '../text/printable.ts';

const SHOWN_CHARACTERS = 200;

/** A failure that no retry can cure. */
export function refused(cause: string): Error {
  return codedError('EREFUSED', cause);
}

export function damaged(detail: string): Error {
  return refused(`the archive is damaged: ${detail}`);
}

export function truncated(): Error {
  return refused('the archive is truncated: it ends too soon');
}

export function locked(): Error {
  return refused('the archive is locked with a password');
}

export function oneVolume(): Error {
  return refused('the archive is one volume of several');
}

/** What a decoder complains of is damage; an error of the system, or one of ours, stays as it is. */
export function asDamage(error: unknown): unknown {
  const code = codeOf(error);
  if (code === 'Z_BUF_ERROR') return truncated();
  return /^(?:E[A-Z0-9]+|Z_MEM_ERROR)$/.test(code ?? '') ? error : damaged(messageOf(error));
}

export function quoted(name: string): string {
  return `"${printable(name.slice(0, SHOWN_CHARACTERS))}${name.length > SHOWN_CHARACTERS ? '…' : ''}"`;
}
