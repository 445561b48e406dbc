import type { Limits } from '../limits.ts';
import { ParserProcess } from './parser-process.ts';

/** Starts processes on demand, hands them out again, and ends those that stay idle. */
export class Pool {
  private readonly all = new Set<ParserProcess>();
  private readonly idle: { parser: ParserProcess; timer: NodeJS.Timeout }[] = [];

  constructor(private readonly limits: Limits) {}

  take(): ParserProcess {
    // The one used last comes first, so that those not needed get to run out their time.
    for (let spare = this.idle.pop(); spare; spare = this.idle.pop()) {
      clearTimeout(spare.timer);
      if (spare.parser.isUsable) return spare.parser;
    }
    const parser = new ParserProcess(this.limits.memory);
    this.all.add(parser);
    void parser.ended.then(() => this.all.delete(parser));
    return parser;
  }

  giveBack(parser: ParserProcess): void {
    if (!parser.isUsable) return;
    const timer = setTimeout(() => parser.end('the parser was idle'), this.limits.idle).unref();
    this.idle.push({ parser, timer });
  }

  async end(reason: string): Promise<void> {
    for (const { timer } of this.idle.splice(0)) clearTimeout(timer);
    for (const parser of this.all) parser.end(reason);
    await Promise.all([...this.all].map((parser) => parser.ended));
  }
}
