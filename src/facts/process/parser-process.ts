import { fork, type ChildProcess } from 'node:child_process';
import { messageOf } from '../../text/errors.ts';
import { packageFile } from '../../text/package.ts';
import { formatDuration, formatSize } from '../../text/units.ts';
import { OUT_OF_MEMORY, type Answer, type Batch, type Failure, type Reply } from './messages.ts';

// Parsers handle strangers' files, so they see neither the service manager's socket nor any secret.
const INHERITED = /^(PATH|HOME|LANG|LC_\w+|TMPDIR|TESSDATA_PREFIX|LD_LIBRARY_PATH|FONTCONFIG_\w+)$/;

/** The parent's end of one child process, which does one batch at a time. */
export class ParserProcess {
  readonly ended: Promise<void>;
  isUsable = true;
  private readonly child: ChildProcess;
  private settle: ((answers: Answer[] | Failure) => void) | undefined;

  constructor(memory: number) {
    this.child = fork(packageFile('dist/parser.js'), [String(process.pid), String(memory)], {
      // A session of its own keeps Ctrl-C away, and makes it one group with the programs that it starts.
      detached: true,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      // The heap may outgrow the limit, so that the watchdog is what stops it, with a reason.
      execArgv: [`--max-old-space-size=${Math.ceil((2 * memory) / 2 ** 20)}`],
      env: Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    });
    this.child.on('message', (reply: Reply) => {
      this.settle?.(reply.answers);
      // What one file left behind must not count against the next.
      if (reply.memory > memory / 2) this.end('the parser was replaced');
    });
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => {
        this.end(`the parser could not be started: ${messageOf(error)}`);
        resolve();
      });
      this.child.on('exit', (code, signal) => {
        this.end(
          signal === OUT_OF_MEMORY
            ? `reading it takes more than ${formatSize(memory)} of memory`
            : `the parser crashed (${signal ?? `exit code ${String(code)}`})`,
        );
        resolve();
      });
    });
    this.child.unref();
    this.child.channel?.unref();
  }

  ask(batch: Batch, time: number): Promise<Answer[] | Failure> {
    return new Promise((resolve) => {
      // This timer is also what keeps the parent alive during a read.
      const timer = setTimeout(() => this.end(`reading it takes longer than ${formatDuration(time)}`), time);
      this.settle = (answers) => {
        clearTimeout(timer);
        this.settle = undefined;
        resolve(answers);
      };
      // A failure to send is reported by the exit or error that caused it.
      if (this.child.connected) this.child.send(batch, () => undefined);
    });
  }

  /** Kills the process and all that it started. A read under way becomes unknown, for this reason. */
  end(reason: string): void {
    this.settle?.({ unknown: reason });
    if (!this.isUsable) return;
    this.isUsable = false;
    // Whoever waits for `ended` must live to see it.
    this.child.ref();
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    } catch {
      this.child.kill('SIGKILL');
    }
  }
}
