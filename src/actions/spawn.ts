import { once } from 'node:events';
import { codedError, codeOf, messageOf } from '../text/errors.ts';
import { formatDuration } from '../text/units.ts';

export interface Command {
  argv: string[];
  cwd?: string;
  env?: Record<string, string>;
  timeout: number;
  signal: AbortSignal;
}

const GRACE_MS = 2000;
const KEPT_OUTPUT = 500;
// Meant for the daemon alone.
const PRIVATE = /^(NOTIFY_SOCKET|WATCHDOG_PID|WATCHDOG_USEC)$/;

/** Runs a program without a shell. If it overruns, it is ended with all its children. */
export async function runProgram({ argv, cwd, env, timeout, signal }: Command): Promise<void> {
  const { spawn } = await import('node:child_process');
  const [program = '', ...args] = argv;
  signal.throwIfAborted();
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !PRIVATE.test(name)));
  // Detached, it leads a process group of its own, which can be signalled as a whole.
  const child = spawn(program, args, {
    cwd,
    env: { ...inherited, ...env },
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  await once(child, 'spawn').catch((error: unknown) => {
    throw new Error(
      `cannot start ${program}: ${codeOf(error) === 'ENOENT' ? 'it was not found' : messageOf(error)}`,
    );
  });
  let output = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (chunk: string) => (output = (output + chunk).slice(-KEPT_OUTPUT)));

  const signalGroup = (name: NodeJS.Signals): void => {
    try {
      if (child.pid) process.kill(-child.pid, name);
    } catch {
      // They have all ended already.
    }
  };
  const limit = AbortSignal.timeout(Math.min(timeout, 2 ** 31 - 1));
  let grace: NodeJS.Timeout | undefined;
  const end = (): void => {
    signalGroup('SIGTERM');
    grace ??= setTimeout(signalGroup, GRACE_MS, 'SIGKILL');
  };
  for (const cause of [signal, limit]) cause.addEventListener('abort', end);

  try {
    const ending = await new Promise<number | string | null>((resolve, reject) => {
      child.on('error', reject);
      child.on('close', (code, name) => resolve(code ?? name));
      // A child left in the background may hold the pipe open for ever.
      child.on('exit', () => setTimeout(() => child.stderr.destroy(), 100).unref());
    });
    if (grace) signalGroup('SIGKILL');
    if (ending === 0 && !grace) return;
    signal.throwIfAborted();
    if (grace)
      throw codedError(
        'ETIME',
        `${program} ran past its timeout of ${formatDuration(timeout)}, and was ended`,
      );
    const how = typeof ending === 'number' ? `exited with code ${ending}` : `was ended by ${String(ending)}`;
    throw new Error(`${program} ${how}${output.trim() && `: ${output.trim()}`}`);
  } finally {
    clearTimeout(grace);
    for (const cause of [signal, limit]) cause.removeEventListener('abort', end);
  }
}
