import { codeOf, messageOf } from '../text/errors.ts';

/** Whoever asked a question, and is told how the work goes. */
export interface Observer {
  /** This path is missing from the answer. The work goes on. */
  warn: (path: string, reason: string) => void;
  progress: (describe: () => string) => void;
}

export const VANISHED = 'it vanished after it was listed';

/** Without the path, which in a system error has lost any bytes that are not UTF-8. */
export function reasonOf(error: unknown): string {
  const code = codeOf(error);
  if (code === 'ENOENT') return VANISHED;
  return code === undefined ? messageOf(error) : messageOf(error).replace(/: .*/s, '');
}
