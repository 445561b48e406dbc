import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { bundle } from '../commit/bundle.ts';
import { laneFor } from '../commit/committer.ts';
import { markDuplicates } from '../commit/record/job-records.ts';
import type { Job } from '../commit/job.ts';
import { type Planned, planNext, purposeOf, stepOf } from '../commit/plan.ts';
import {
  BATCH_BYTES,
  BATCH_FILES,
  type Committer,
  jobsOf,
  type Result,
  resultFor,
  SMALL_BYTES,
  type Work,
} from '../commit/work.ts';
import type { Inbox } from '../config/config.ts';
import { Limiter, Limiters } from '../disk/limiter.ts';
import { laneOf } from '../disk/mount-table.ts';
import { failure } from '../disk/operation.ts';
import { codedError } from '../text/errors.ts';
import { splitName } from '../text/names.ts';
import { localIso } from '../text/time.ts';
import { type EffectOptions, performEffect } from './effect.ts';

export interface RunnerOptions extends EffectOptions {
  committer: Committer;
  record: (results: Result[]) => Promise<void>;
  /** Whether a step that was planned under these settings must not be begun after all. */
  isOutdated: (job: Job, inbox: Inbox | undefined) => boolean;
  onBundled: (job: Job) => void;
  /** A batch has left the queue, so the next can be decided while the disk is at work. */
  onProgress: () => void;
}

/** One step of one job, until it is on record. */
interface Ticket {
  job: Job;
  inbox: Inbox | undefined;
  works: Work[];
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** The work between one pair of devices. */
interface Lane {
  waiting: Ticket[];
  batches: number;
  large: Limiter;
  /** When it last began or ended a batch. */
  movedAt: number;
}

// While one batch waits on the disk, the next is planned and put on record.
const BATCHES_AT_ONCE = 2;
const WAIT_FOR_NAME_MS = 100;
/** A lane that has not moved for this long may hang, and holds back no more files. */
export const STUCK_MS = 1000;

/** Does the steps of jobs: small files in batches, large ones and programs by themselves, in a lane for each device. */
export class Runner {
  /** The folders that work under way is writing to. */
  readonly destinations = new Map<Ticket[], string>();
  private readonly lanes = new Map<string, Lane>();
  private readonly effects = new Limiters(4);
  private readonly bundled = new Map<string, Ticket[]>();
  private readonly turns = new Map<string, { isAlone: boolean; gate?: Promise<void>; ends: Promise<void> }>();
  private readonly abort = new AbortController();
  private clock = { second: 0, text: '' };

  constructor(private readonly options: RunnerOptions) {}

  /** Whether more files would only make a queue longer. */
  get isFull(): boolean {
    const since = performance.now() - STUCK_MS;
    return [...this.lanes.values()].some(
      ({ waiting, movedAt }) => waiting.length >= BATCH_FILES && movedAt > since,
    );
  }

  /** The time for templates. */
  get now(): string {
    const second = Math.floor(this.options.now() / 1000);
    if (second !== this.clock.second) this.clock = { second, text: localIso(second * 1000) };
    return this.clock.text;
  }

  /** Resolves when the job's next step is on record, or was not begun. Rejects if the journal or a flush fails. */
  step(job: Job, inbox: Inbox | undefined): Promise<void> {
    job.progress = 'goes on';
    return new Promise((resolve, reject) => {
      const ticket: Ticket = { job, inbox, works: [], resolve, reject };
      if (job.followUps.length > 0 || !stepOf(job, inbox)?.bundles) {
        if (this.plan(ticket)) this.enqueue(ticket);
        return;
      }
      job.progress = 'bundled';
      this.bundled
        .set(job.root, this.bundled.get(job.root) ?? [])
        .get(job.root)
        ?.push(ticket);
      this.options.onBundled(job);
    });
  }

  fail(job: Job, inbox: Inbox | undefined, error: unknown): Promise<void> {
    job.progress = 'goes on';
    return this.options.record([resultFor(job, purposeOf(job, inbox), failure(error))]);
  }

  /** How many jobs of an inbox wait to be packed. */
  bundledIn(root: string): number {
    return this.bundled.get(root)?.length ?? 0;
  }

  packBundles(root: string): void {
    const tickets = (this.bundled.get(root)?.splice(0) ?? []).filter(
      (ticket) => this.isWanted(ticket) && this.plan(ticket),
    );
    const byJob = new Map(tickets.map((ticket) => [ticket.job, ticket]));
    for (const work of bundle(tickets.flatMap(({ works }) => works))) {
      const sharing = [...new Set(jobsOf(work))].flatMap((job) => byJob.get(job) ?? []);
      sharing.forEach((ticket, index) => (ticket.works = index === 0 ? [work] : []));
      void this.laneOf(work).large.run(() => this.commit(sharing));
    }
  }

  /** Gives back all that has not begun. */
  stop(): void {
    const queues = [...this.bundled.values(), ...Array.from(this.lanes.values(), ({ waiting }) => waiting)];
    for (const { resolve } of queues.flatMap((queue) => queue.splice(0))) resolve();
  }

  interrupt(): void {
    this.abort.abort(codedError('ECANCELED', 'intray was stopped'));
  }

  /** True if the step is work on the disk. Any other is sent on its own way. */
  private plan(ticket: Ticket): boolean {
    const { job, inbox, resolve, reject } = ticket;
    job.progress = 'goes on';
    let planned: Planned;
    try {
      planned = planNext(job, inbox, this.now);
    } catch (error) {
      planned = { result: resultFor(job, purposeOf(job, inbox), failure(error)) };
    }
    if ('works' in planned) ticket.works = planned.works;
    else if ('result' in planned) this.options.record([planned.result]).then(resolve, reject);
    else {
      const { effect, purpose } = planned;
      const perform = async (): Promise<void> => {
        if (this.options.isOutdated(job, inbox)) return;
        const outcome = await performEffect(this.options, job, purpose.action, effect, this.abort.signal);
        await this.options.record([resultFor(job, purpose, outcome)]);
      };
      this.effects.run(laneOf(dirname(job.leader.file.path)), perform).then(resolve, reject);
    }
    return 'works' in planned;
  }

  private enqueue(ticket: Ticket): void {
    const lane = this.laneOf(ticket.works[0] as Work);
    const isLarge = ticket.works.some(
      ({ operation: { sources, recipe } }) => sources[0].stat.kind === 'folder' || recipe?.kind === 'unpack',
    );
    const isAlone = isLarge || bytesOf(ticket) > SMALL_BYTES;
    this.inTurn(ticket, isAlone, () => {
      if (isAlone) void lane.large.run(() => this.commit([ticket]));
      else if (lane.waiting.push(ticket) === 1) setImmediate(() => this.pump(lane));
    });
  }

  /** Small files and large ones go different ways. Sets that want one stem must not overtake each other on those. */
  private inTurn(ticket: Ticket, isAlone: boolean, start: () => void): void {
    const to = ticket.works[0]?.operation.to;
    if (typeof to !== 'object' || to.ownStem === undefined) return start();
    const key = `${to.folder}/${splitName(to.name ?? '').stem}`;
    const last = this.turns.get(key);
    const gate = last?.isAlone === isAlone ? last.gate : last?.ends;
    const { resolve, reject } = ticket;
    const ended = new Promise<void>((...settle) => ([ticket.resolve, ticket.reject] = settle)).then(
      resolve,
      reject,
    );
    const ends = Promise.all([last?.ends, ended]).then(() => {
      if (this.turns.get(key)?.ends === ends) this.turns.delete(key);
    });
    this.turns.set(key, { isAlone, gate, ends });
    if (gate) void gate.then(start);
    else start();
  }

  private laneOf({ operation }: Work): Lane {
    const key = laneFor(operation);
    const lane = this.lanes.get(key) ?? { waiting: [], batches: 0, large: new Limiter(3), movedAt: 0 };
    if (lane.batches === 0) lane.movedAt = performance.now();
    this.lanes.set(key, lane);
    return lane;
  }

  private pump(lane: Lane): void {
    while (lane.batches < BATCHES_AT_ONCE && lane.waiting.length > 0) {
      let [count, files, bytes] = [0, 0, 0];
      for (const ticket of lane.waiting) {
        if (files >= BATCH_FILES || bytes >= BATCH_BYTES) break;
        [count, files, bytes] = [count + 1, files + ticket.works.length, bytes + bytesOf(ticket)];
      }
      lane.batches++;
      this.options.onProgress();
      void this.commit(lane.waiting.splice(0, count)).then(() => {
        lane.batches--;
        lane.movedAt = performance.now();
        this.pump(lane);
      });
    }
  }

  private isWanted({ job, inbox, resolve }: Ticket): boolean {
    const isOutdated = this.options.isOutdated(job, inbox);
    if (isOutdated) resolve();
    return !isOutdated;
  }

  private async commit(given: Ticket[]): Promise<void> {
    const { committer, isOutdated } = this.options;
    // A bundle is one piece of work, so it is begun for all of its jobs or for none.
    const isBundle = given.some(({ works }) => works.length === 0);
    const isOff = isBundle && given.some(({ job, inbox }) => isOutdated(job, inbox));
    const tickets = isBundle ? given : given.filter((ticket) => this.isWanted(ticket));
    const works = isOff ? [] : tickets.flatMap((ticket) => ticket.works);
    const to = works[0]?.operation.to;
    if (typeof to === 'object') this.destinations.set(given, to.folder);
    try {
      const results = await committer.commit(works);
      results.push(...(await committer.commit(results.flatMap(discardDuplicate))));
      const busy = results.filter(({ outcome }) => outcome.status === 'busy');
      for (const job of busy.flatMap(jobsOf)) if (job.progress === 'goes on') job.progress = 'busy';
      for (const result of results)
        if (result.outcome.status === 'open') for (const job of jobsOf(result)) job.progress = 'stopped';
      if (busy.length > 0 && busy.length === results.length) await sleep(WAIT_FOR_NAME_MS);
      for (const { resolve } of tickets) resolve();
    } catch (error) {
      for (const { reject } of tickets) reject(error);
    } finally {
      this.destinations.delete(given);
    }
  }
}

/** A move that has found its own bytes at the destination goes to the trash instead, which ends its chain. */
function discardDuplicate({ operation: { sources, recipe, patience }, purpose, outcome }: Result): Work[] {
  const [job] = jobsOf({ purpose });
  if (outcome.status !== 'duplicate' || recipe || !job) return [];
  markDuplicates(job, outcome.originals);
  return [
    {
      operation: { sources, to: 'trash', consumes: true, original: job.leader.original, patience },
      purpose: { kind: 'step', jobs: [job], action: 'trash', endsRule: true },
    },
  ];
}

function bytesOf({ works }: Ticket): number {
  let bytes = 0;
  for (const { operation } of works) for (const { stat } of operation.sources) bytes += stat.size;
  return bytes;
}
