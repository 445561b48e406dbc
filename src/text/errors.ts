const SANDBOX_HINT =
  '. Under systemd, add the folder to ReadWritePaths, or run "intray service install" again';

/** An error whose message is all the user needs, with the exit code that it stands for. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2 | 3 = 2,
  ) {
    super(message);
  }
}

export function codedError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** Node's "EACCES: permission denied, open '/a'" reads "permission denied: /a". */
export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const system = /^E[A-Z0-9]+: ([^,]+), \w+(?: '(.*)')?$/s.exec(message);
  const plain = system
    ? [system[1], system[2]?.replace("' -> '", ' -> ')].filter(Boolean).join(': ')
    : message;
  return codeOf(error) === 'EROFS' && !plain.endsWith(SANDBOX_HINT) ? plain + SANDBOX_HINT : plain;
}
