import { setTimeout as sleep } from 'node:timers/promises';
import type { DiskPlan, EffectPlan } from '../actions/action.ts';
import { type Inbox, inboxOf } from '../config/config.ts';
import { failure, type Operation, type Outcome } from '../disk/operation.ts';
import { codedError } from '../text/errors.ts';
import { localIso } from '../text/time.ts';
import { bundle } from './bundle.ts';
import type { Desk } from './desk.ts';
import { performEffect } from './effect.ts';
import { digestOf, foresee, type Job, nextStep, planStep, ruleOf, SMALL_BYTES } from './job.ts';
import { Lane } from './lane.ts';
import { shelve } from './shelf.ts';
import type { StepPurpose, Work } from './work.ts';

export interface RunnerOptions {
  /** A job has taken a step, or has left the runner: see its state. */
  onMoved: (job: Job) => void;
  /** The journal or a flush failed, and these jobs were dropped. What the journal holds of them stands. */
  onStall: (error: unknown, jobs: Job[]) => void;
}

export const BATCH_FILES = 500;
export const BATCH_BYTES = 32 * 1024 * 1024;
// While one batch waits on the disk, the next is planned and put on record.
const BATCHES_AT_ONCE = 2;
const WAIT_FOR_NAME_MS = 100;

/** Takes jobs through their steps: small files in batches, large ones and programs each in a lane of their own. */
export class Runner {
  readonly active = new Set<Job>();
  private queue: Job[] = [];
  private batches = 0;
  private isPumpDue = false;
  private readonly large = new Lane(3);
  private readonly effects = new Lane(4);
  private readonly bundled = new Set<Job>();
  private readonly waitingForName = new WeakSet<Job>();
  private readonly decidedIn = new WeakMap<Job, Inbox>();
  private readonly abort = new AbortController();
  private isStopping = false;

  constructor(
    private readonly desk: Desk,
    private readonly options: RunnerOptions,
  ) {}

  get backlog(): number {
    return this.queue.length;
  }

  /** How many jobs wait for the end of the pass. */
  get waitingInBundles(): number {
    return this.bundled.size;
  }

  /** Whether the job with this row is at work. */
  has(id: number): boolean {
    for (const job of this.active) if (job.id === id) return true;
    return false;
  }

  isBundled(job: Job): boolean {
    return this.bundled.has(job);
  }

  /**
   * Where jobs have put files that they are not done with, if any of this work could replace one. A job that
   * waits for others does not count, or two could wait for each other.
   */
  pathsInUse(works: readonly { operation: Operation }[]): Set<string> {
    const mayReplace = works.some(
      ({ operation: { to } }) => typeof to === 'object' && to.onConflict !== 'rename',
    );
    const jobs = mayReplace ? [...this.active] : [];
    const atWork = jobs.filter(
      (job) => job.started && !this.bundled.has(job) && !this.waitingForName.has(job),
    );
    return new Set(atWork.map(({ item }) => item.path));
  }

  /** For a job that is new. */
  begin(job: Job, inbox: Inbox): void {
    this.decidedIn.set(job, inbox);
    try {
      const isChain = job.rules.length > 1 || nextStep(job, inbox).rule.steps.length > 1;
      if (isChain) foresee(job, inbox, this.desk.services.now());
      this.add(job);
    } catch (error) {
      this.fail(job, error);
    }
  }

  add(job: Job): void {
    job.state = 'active';
    job.due = undefined;
    this.active.add(job);
    this.queue.push(job);
    if (this.isPumpDue) return;
    this.isPumpDue = true;
    setImmediate(() => this.pump());
  }

  /** For a file that could not be made ready for its next step. */
  fail(job: Job, error: unknown): void {
    job.state = 'active';
    this.active.add(job);
    void this.guard([job], () => this.concludeAlone(job, this.purposeOf(job), failure(error)));
  }

  packBundles(): void {
    const now = localIso(this.desk.services.now());
    const planned = this.takeBundled().flatMap((job) => this.plan(job, now, true) ?? []);
    for (const work of bundle(planned)) void this.execute([work], this.large);
  }

  /** Begins nothing more. What is saved goes on at the next start. */
  stop(): void {
    this.isStopping = true;
    for (const job of [...this.queue.splice(0), ...this.takeBundled()]) this.leave(job);
  }

  interrupt(): void {
    this.abort.abort(codedError('ECANCELED', 'intray was stopped'));
  }

  private takeBundled(): Job[] {
    const jobs = [...this.bundled];
    this.bundled.clear();
    return jobs;
  }

  private pump(): void {
    this.isPumpDue = false;
    if (this.isStopping) return this.stop();
    const now = localIso(this.desk.services.now());
    while (this.batches < BATCHES_AT_ONCE && this.queue.length > 0) {
      const batch: Work[] = [];
      let bytes = 0;
      let taken = 0;
      for (const job of this.queue) {
        if (batch.length === BATCH_FILES || bytes >= BATCH_BYTES) break;
        taken++;
        const work = this.plan(job, now, false);
        if (!work) continue;
        const { stat } = job.item;
        if (stat.size > SMALL_BYTES || stat.kind === 'folder' || work.operation.recipe?.kind === 'unpack')
          void this.execute([work], this.large);
        else {
          batch.push(work);
          bytes += stat.size;
        }
      }
      this.queue = this.queue.slice(taken);
      if (batch.length === 0) continue;
      this.batches++;
      void this.execute(batch).then(() => {
        this.batches--;
        this.pump();
        this.desk.progress();
      });
    }
  }

  /** Gives the work of a step on the disk. Any other step is sent on its own way. */
  private plan(job: Job, now: string, isEndOfPass: boolean): Work | undefined {
    try {
      const inbox = this.inboxOf(job);
      if (this.isOutdated(job)) {
        void this.guard([job], () => this.handBack(job));
        return undefined;
      }
      const { rule, step } = nextStep(job, inbox);
      if (step.bundles && !isEndOfPass) {
        this.bundled.add(job);
        this.options.onMoved(job);
        return undefined;
      }
      const plan = planStep(job, step, inbox as Inbox, now);
      const purpose: StepPurpose = {
        kind: 'step',
        jobs: [job],
        action: step.action,
        digest: digestOf(rule, step, inbox as Inbox),
        endsRule: job.done.length + 1 === rule.steps.length,
      };
      if ('operation' in plan) return diskWork(plan, purpose);
      void this.guard([job], () => this.perform(job, plan, purpose));
    } catch (error) {
      this.fail(job, error);
    }
    return undefined;
  }

  private execute(works: Work[], lane?: Lane): Promise<void> {
    const jobs = works.flatMap(jobsOf);
    const run = async (): Promise<void> => {
      const [alone] = lane && jobs.length === 1 ? jobs : [];
      if (alone && this.isOutdated(alone)) return this.handBack(alone);
      const results = this.isStopping ? [] : await this.desk.executor.execute(works);
      // A job whose name is busy stays active, and so comes round again.
      const busy = results.filter(({ outcome }) => outcome.status === 'busy');
      for (const job of jobs) this.waitingForName.delete(job);
      for (const job of busy.flatMap(jobsOf)) this.waitingForName.add(job);
      if (busy.length === works.length) await sleep(WAIT_FOR_NAME_MS);
    };
    return this.guard(jobs, () => (lane ? lane.run(run) : run()));
  }

  private perform(job: Job, plan: EffectPlan, purpose: StepPurpose): Promise<void> {
    purpose.to = plan.to;
    return this.effects.run(async () => {
      if (this.isStopping) return;
      if (this.isOutdated(job)) return this.handBack(job);
      const outcome = await performEffect(this.desk, job, purpose.action, plan, this.abort.signal);
      await this.concludeAlone(job, purpose, outcome);
    });
  }

  /** A file that nothing has been done to yet goes back to its inbox after a pause, or a change of its rules. */
  private isOutdated(job: Job): boolean {
    const [inbox, rule] = [this.inboxOf(job), job.rules[0]];
    if (!job.started) return this.decidedIn.get(job) !== inbox || this.desk.isPaused(job.root);
    return (
      inbox !== undefined &&
      rule !== undefined &&
      !ruleOf(inbox, rule) &&
      !job.memory.fired.includes(rule.key)
    );
  }

  private handBack(job: Job): Promise<void> {
    return this.concludeAlone(job, this.purposeOf(job), { status: 'changed' });
  }

  private concludeAlone(job: Job, purpose: StepPurpose, outcome: Outcome): Promise<void> {
    return this.desk.ledger.conclude([
      { operation: { sources: [job.item], consumes: false }, purpose, outcome },
    ]);
  }

  /** Runs one step of some jobs, and then sends each where its state says. */
  private async guard(jobs: Job[], step: () => Promise<unknown>): Promise<void> {
    try {
      await step();
      const spent = jobs.flatMap((job) => {
        const failed = this.inboxOf(job)?.failed;
        const isDue =
          job.state === 'parked' &&
          job.due === null &&
          !job.shelvedFrom &&
          inboxOf(this.desk.config.inboxes, job.item.path);
        return failed && isDue ? [shelve(job, failed)] : [];
      });
      if (spent.length > 0) await this.desk.executor.execute(spent);
    } catch (error) {
      for (const job of jobs) this.active.delete(job);
      this.options.onStall(error, jobs);
      return;
    }
    for (const job of jobs) {
      if (job.state !== 'active' || this.isStopping) this.leave(job);
      else {
        this.add(job);
        this.options.onMoved(job);
      }
    }
  }

  private leave(job: Job): void {
    if (job.state === 'active') job.state = 'parked';
    this.active.delete(job);
    this.options.onMoved(job);
  }

  private inboxOf({ root }: Job): Inbox | undefined {
    return this.desk.config.inboxes.find(({ path }) => path === root);
  }

  private purposeOf(job: Job): StepPurpose {
    const [inbox, current] = [this.inboxOf(job), job.rules[0]];
    const rule = inbox && current && ruleOf(inbox, current);
    return {
      kind: 'step',
      jobs: [job],
      action: rule?.steps[job.done.length]?.action ?? 'read',
      endsRule: false,
    };
  }
}

function jobsOf({ purpose }: Work): Job[] {
  return 'jobs' in purpose ? purpose.jobs : [];
}

function diskWork({ operation, follows, detail }: DiskPlan, purpose: StepPurpose): Work {
  purpose.follows = follows;
  if (detail) purpose.details = [detail];
  return { operation, purpose };
}
