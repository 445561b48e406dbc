import { parentPort, Worker } from 'node:worker_threads';
import { codedError, codeOf, messageOf } from '../text/errors.ts';
import { libc } from './libc.ts';
import { announceEnd, newShield, type Shield } from './shield.ts';

type Tasks = Record<string, (...args: never[]) => unknown>;

/** Calls one of a worker's functions. Arguments and results are copied, so they must be plain data. */
export type Caller<T extends Tasks> = <K extends keyof T & string>(
  task: K,
  ...args: Parameters<T[K]>
) => Promise<Awaited<ReturnType<T[K]>>>;

interface Request {
  task: string;
  args: unknown[];
}

interface Reply {
  value?: unknown;
  error?: { code?: string; message: string };
}

interface Call extends Request {
  began: number;
  resolve: (value: never) => void;
  reject: (error: Error) => void;
}

const PATIENCE_MS = 250;
// A thread that has been at one call for this long may hang on a mount, and must not use up the others' places.
const LASTING_MS = 2000;
const RETIRE_AFTER_MS = 5000;

const shields = new Map<Worker, Shield>();
const atWork = new Set<Worker>();
// An exit ends every thread, and would wait for ever for one that hangs in a system call.
process.on('exit', (code) => {
  if (atWork.size > 0) libc('int _exit(int status)')?.(code);
  shields.forEach(announceEnd);
});

/** Threads for synchronous system calls. They start when needed, and after a quiet time only `keep` are left. */
export class Threads<T extends Tasks> {
  private readonly queue: Call[] = [];
  private readonly busy = new Map<Worker, Call>();
  private readonly idle: Worker[] = [];
  private impatience: NodeJS.Timeout | undefined;
  private readonly retirement = setTimeout(() => this.renew(), RETIRE_AFTER_MS).unref();

  constructor(
    private readonly entry: string,
    private readonly most: number,
    private readonly keep = 0,
    /** Beyond this many, one starts only for a call that the others have kept waiting. */
    private readonly usual = most,
  ) {
    this.warmUp(keep);
  }

  /** Starts threads before they are needed. */
  warmUp(count: number): void {
    while (this.idle.length < count) this.idle.push(this.start());
  }

  readonly call: Caller<T> = (task, ...args) =>
    new Promise((resolve, reject) => {
      this.queue.push({ task, args, resolve, reject, began: 0 });
      this.dispatch();
    });

  /** Ends the threads that are at one of these tasks. Their calls fail with ECANCELED. */
  async cancel(tasks: readonly (keyof T)[]): Promise<void> {
    const doomed = [...this.busy].filter(([, call]) => tasks.includes(call.task));
    await Promise.all(
      doomed.map(async ([worker, call]) => {
        worker.removeAllListeners('message');
        await end(worker);
        this.busy.delete(worker);
        call.reject(codedError('ECANCELED', 'intray was stopped'));
      }),
    );
    this.dispatch();
  }

  close(): void {
    clearTimeout(this.retirement);
    this.retire();
  }

  private dispatch(allowed = this.usual): void {
    while (this.idle.length > 0 || this.brisk() < allowed) {
      const call = this.queue.shift();
      if (!call) break;
      clearTimeout(this.impatience);
      this.impatience = undefined;
      const worker = this.idle.pop() ?? this.start();
      call.began = performance.now();
      this.busy.set(worker, call);
      atWork.add(worker);
      worker.ref();
      worker.postMessage({ task: call.task, args: call.args } satisfies Request);
    }
    if (this.queue.length === 0) return;
    this.impatience ??= setTimeout(() => {
      this.impatience = undefined;
      this.dispatch(Math.min(this.brisk() + 1, this.most));
    }, PATIENCE_MS);
  }

  private brisk(): number {
    const since = this.usual < this.most ? performance.now() - LASTING_MS : 0;
    return [...this.busy.values()].filter(({ began }) => began > since).length;
  }

  private start(): Worker {
    const shield = newShield();
    // Each call's garbage is short-lived, and a small nursery keeps the process small.
    const worker = new Worker(this.entry, {
      workerData: { shield },
      resourceLimits: { maxYoungGenerationSizeMb: 6 },
    });
    shields.set(worker, shield);
    worker.on('exit', () => [shields, atWork].forEach((known) => known.delete(worker)));
    worker.on('message', ({ value, error }: Reply) => {
      const call = this.busy.get(worker);
      this.busy.delete(worker);
      atWork.delete(worker);
      this.idle.push(worker);
      worker.unref();
      this.retirement.refresh();
      if (error) call?.reject(Object.assign(new Error(error.message), { code: error.code }));
      else call?.resolve(value as never);
      this.dispatch();
    });
    worker.on('error', (error) => {
      this.busy.get(worker)?.reject(error);
      this.busy.delete(worker);
      if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
      this.dispatch();
    });
    worker.unref();
    return worker;
  }

  // An idle thread does not collect the garbage of a busy time, so those that are kept are new ones.
  private renew(): void {
    if (this.idle.length <= this.keep) return;
    this.retire();
    this.warmUp(this.keep);
  }

  private retire(): void {
    for (const worker of this.idle.splice(0)) void end(worker);
  }
}

function end(worker: Worker): Promise<number> {
  const shield = shields.get(worker);
  if (shield) announceEnd(shield);
  return worker.terminate();
}

/** The worker's side of `Threads`. */
export function serve(tasks: Tasks): void {
  const answer = async ({ task, args }: Request): Promise<Reply> => {
    try {
      return { value: await tasks[task]?.(...(args as never[])) };
    } catch (error) {
      return { error: { code: codeOf(error), message: messageOf(error) } };
    }
  };
  parentPort?.on('message', (request: Request) => {
    void answer(request).then((reply) => parentPort?.postMessage(reply));
  });
}
