import { messageOf } from '../text/errors.ts';
import type { Reading, ReadOptions } from './content.ts';
import { LIMITS, type Limits } from './limits.ts';
import type { Answer, Failure, Request } from './process/messages.ts';
import { Pool } from './process/pool.ts';
import type { ContentFact, ContentFacts } from './read/index.ts';

/** The reason given for a read that `close` cut short. It says nothing about the file. */
export const CLOSED = 'intray stopped before it was read';

const BATCH = 64;

interface Job {
  request: Request;
  /** It was in a batch that was slow or failed, and may be the cause. */
  isAlone?: boolean;
  resolve: (reading: Reading<unknown>) => void;
}

interface Lane {
  waiting: Job[];
  running: number;
}

/**
 * Reads facts from files in child processes. Every read starts in the quick lane, and leaves it for the
 * slow one if it lasts or needs OCR, so that no number of slow files can fill the quick lane for long.
 * When many wait, they are sent in batches, since a message costs more than reading a photo's date.
 */
export class Parsers {
  private readonly limits: Limits;
  private readonly pool: Pool;
  private readonly quick: Lane = { waiting: [], running: 0 };
  private readonly slow: Lane = { waiting: [], running: 0 };
  private isClosed = false;

  constructor(limits: Partial<Limits> = {}) {
    this.limits = { ...LIMITS, ...limits };
    this.pool = new Pool(this.limits);
  }

  /** Never rejects. */
  read<F extends ContentFact>(
    fact: F,
    path: string,
    options: ReadOptions,
  ): Promise<Reading<ContentFacts[F]>> {
    return new Promise<Reading<unknown>>((resolve) => {
      const request = { fact, path, ocr: options.ocr ?? [], mayRunOcr: false };
      this.quick.waiting.push({ request, resolve });
      this.advance();
    }) as Promise<Reading<ContentFacts[F]>>;
  }

  /** Ends every process at once. Unfinished and later reads are unknown, with the reason `CLOSED`. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.advance();
    await this.pool.end(CLOSED);
  }

  private advance(): void {
    for (const lane of [this.quick, this.slow]) {
      if (this.isClosed) for (const job of lane.waiting.splice(0)) job.resolve({ unknown: CLOSED });
      while (lane.running < this.limits.processes && lane.waiting.length > 0)
        void this.run(this.take(lane), lane);
    }
  }

  private take({ waiting }: Lane): Job[] {
    const share = waiting === this.slow.waiting ? 1 : Math.min(BATCH, waiting.length / this.limits.processes);
    const alone = waiting.slice(0, BATCH).findIndex(({ isAlone }) => isAlone);
    return waiting.splice(0, Math.max(1, alone === -1 ? share : Math.min(alone, share)));
  }

  private async run(jobs: Job[], startLane: Lane): Promise<void> {
    const { time, ocrTime, slowAfter, processes } = this.limits;
    const state = { lane: startLane, isPutOff: false };
    let timer: NodeJS.Timeout | undefined;
    let answers: Answer[] | Failure;
    startLane.running++;
    try {
      const parser = this.pool.take();
      const makeWay = (): void => {
        if (jobs.length > 1) parser.end('one of its batch was slow');
        else if (this.slow.running < processes) {
          this.quick.running--;
          this.slow.running++;
          state.lane = this.slow;
          this.advance();
        } else if (this.quick.waiting.length > 0) {
          state.isPutOff = true;
          parser.end('it was put off');
        } else timer?.refresh();
      };
      if (startLane === this.quick) timer = setTimeout(makeWay, slowAfter);
      const requests = jobs.map(({ request }) => request);
      answers = await parser.ask({ requests, limits: this.limits }, requests[0]?.mayRunOcr ? ocrTime : time);
      this.pool.giveBack(parser);
    } catch (error) {
      // Awaited, so that a long queue of such failures does not recurse.
      answers = await Promise.resolve({ unknown: `the parser could not be started: ${messageOf(error)}` });
    }
    clearTimeout(timer);
    state.lane.running--;
    if (state.isPutOff) this.slow.waiting.unshift(...jobs);
    else if (Array.isArray(answers)) this.settle(jobs, answers);
    else if (jobs.length === 1) this.settle(jobs, [answers]);
    else this.quick.waiting.unshift(...jobs.map((job) => ({ ...job, isAlone: true })));
    this.advance();
  }

  private settle(jobs: Job[], answers: Answer[]): void {
    this.quick.waiting.unshift(...jobs.slice(answers.length));
    for (const [index, job] of jobs.entries()) {
      const answer = answers[index];
      if (answer === 'needs-ocr')
        this.slow.waiting.push({ ...job, request: { ...job.request, mayRunOcr: true } });
      else if (answer) job.resolve(answer);
    }
  }
}
