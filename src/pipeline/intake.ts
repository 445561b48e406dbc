import type { Inbox } from '../config/config.ts';
import { sameButCtime, sameVersion } from '../disk/stat.ts';
import { Facts, type FactSources } from '../facts/facts.ts';
import type { Lookout } from '../inbox/lookout.ts';
import type { Held } from '../inbox/probe.ts';
import { type Entry, STILL_WRITTEN } from '../inbox/tracker.ts';
import { decide, type Decision } from '../rules/match.ts';
import { codeOf } from '../text/errors.ts';
import type { Desk } from './desk.ts';
import { markerOf, nextLook, probeRequest, SOON_MS } from './gate.ts';
import { type Job, newJob } from './job.ts';
import type { Page } from './page.ts';
import { changed, newcomer, recall, type Recollection } from './recall.ts';
import { jobOf } from './resume.ts';
import { keptReadings, worthKeeping } from './sources.ts';

/** A file between the gate and its first step. */
export interface Case extends Recollection {
  lookout: Lookout;
  inbox: Inbox;
  entry: Entry;
  /** Its earlier, failed try. */
  earlier?: Job;
}

type Stay = [how: 'hold' | 'rest', why: string | undefined, until: number];

export interface IntakeOptions {
  once: boolean;
  sources: (inbox: Inbox) => FactSources;
  /** The rules that a pass has asked for, for this file. `alone` keeps the others from firing. */
  asked: (entry: Entry) => { rules: ReadonlySet<string>; alone: boolean } | undefined;
  /** A job is about to go to the runner. Its entry stays taken until the caller gives it back. */
  onJob: (job: Job, lookout: Lookout, entry: Entry, changesAt: number) => void;
  /** The file stays as it is, for now. */
  onLeft: (entry: Entry) => void;
  onError: (error: unknown) => void;
  isStopping: () => boolean;
}

export const NO_RULE = 'no rule acts on it now';
export const RESTORED = 'undo restored it; "intray retry" files it again';
const AT_WORK = 'it is being worked on';

/** Takes settled files through the rest of the gate, and through the rules. */
export class Intake {
  /** Files that wait for a slow fact. They hold up no other. */
  readonly deciding = new Set<Promise<void>>();
  private readonly notes: ((page: Page) => void)[] = [];

  constructor(
    private readonly desk: Desk,
    private readonly options: IntakeOptions,
  ) {}

  async admit(lookout: Lookout, entries: Entry[]): Promise<void> {
    const { journal, services } = this.desk;
    const knows = { files: !journal.seen.isEmpty(), jobs: !journal.jobs.isEmpty() };
    const cases = entries.flatMap((entry) => {
      const { inbox } = lookout;
      const { memory, row, isDoubtful } = knows.files
        ? recall(journal.seen, inbox.path, entry)
        : newcomer(entry);
      const opened: Case = { lookout, inbox, entry, memory, row, isDoubtful, earlier: undefined };
      const stay = this.obstacle(opened, knows.jobs);
      if (stay) this.leave(opened, ...stay);
      return stay ? [] : opened;
    });
    const probes = await services.disk(
      'probe',
      cases.map((each) => probeRequest(each.inbox, each.entry, each, services.now())),
    );
    for (const [index, each] of cases.entries()) {
      const probe = probes[index] ?? { status: 'changed', stat: undefined };
      if (probe.status === 'ready') this.consider(each, probe.sha256);
      else if (probe.status === 'held') this.hold(each, probe);
      else this.resettle(each, probe.stat);
    }
    this.saveNotes();
  }

  /** Why other work keeps the rules from this file. If that is a failed try which is now due, it is noted in the case. */
  private obstacle(opened: Case, mayHaveJob: boolean): Stay | undefined {
    const { journal, executor, runner, services } = this.desk;
    const { entry, row } = opened;
    const now = services.now();
    const saved = mayHaveJob
      ? (journal.jobs.at(entry.path) ?? (row && journal.jobs.at(row.path)))
      : undefined;
    if (executor.holds(entry.path) || (saved && runner.has(saved.id)))
      return ['hold', AT_WORK, now + SOON_MS];
    if (!saved) return undefined;

    const { id, due } = saved;
    const job = jobOf(saved);
    if (job.started && sameButCtime(job.item.stat, entry.stat)) {
      if (job.item.path !== entry.path) {
        job.item = { ...job.item, path: entry.path };
        this.notes.push(({ store }) => store?.jobs.save(id, entry.path, due, job));
      }
      return ['rest', job.error ?? AT_WORK, Infinity];
    }
    // Any touch counts, since a chmod may be just what was needed.
    if (job.started || !sameVersion(job.item.stat, entry.stat))
      this.notes.push(({ store }) => store?.jobs.remove(id));
    else if (this.options.once || (due !== null && due <= now)) opened.earlier = job;
    else return ['rest', job.error, due ?? Infinity];
    return undefined;
  }

  private consider(opened: Case, sha256: string | undefined): void {
    const { inbox, entry, memory, row, isDoubtful } = opened;
    const known = sha256 ?? (row && !isDoubtful ? memory.sha256 : undefined);
    const sighting = {
      path: entry.path,
      root: inbox.path,
      stat: entry.stat,
      event: memory.event,
      arrived: memory.arrived,
      now: this.desk.services.now(),
    };
    const readings = memory.facts ? keptReadings(memory.facts, inbox) : {};
    if (known) readings.sha256 = { value: known };
    const file = new Facts(sighting, this.options.sources(inbox), readings);
    let decision: Decision | undefined;

    const question = (): void => {
      if (opened.isDoubtful && file.get('sha256').value !== memory.sha256) {
        Object.assign(opened, { memory: changed(memory), row: undefined });
        opened.isDoubtful = false;
        return this.consider(opened, file.get('sha256').value);
      }
      decision ??= this.ask(opened, file);
      if (decision.matches.length > 0) file.get('sha256');
      if (!this.options.isStopping()) this.conclude(opened, file, decision);
    };
    const failed = (error: unknown): void => {
      if (this.options.isStopping()) return;
      if (codeOf(error) === 'ECHANGED')
        this.leave(opened, 'hold', STILL_WRITTEN, this.desk.services.now() + SOON_MS);
      else this.desk.runner.fail(this.jobFor(opened, file, decision), error);
    };
    try {
      const reading = file.consult(question);
      if (!(reading instanceof Promise)) return;
      const deciding: Promise<void> = reading
        .catch(failed)
        .then(() => this.saveNotes())
        .catch(this.options.onError)
        .finally(() => {
          this.deciding.delete(deciding);
          this.desk.progress();
        });
      this.deciding.add(deciding);
    } catch (error) {
      failed(error);
    }
  }

  private ask({ inbox, entry, memory }: Case, file: Facts): Decision {
    if (memory.restored) return { matches: [], unknown: [], isAsked: false };
    const asked = this.options.asked(entry);
    const usual = asked?.alone ? undefined : decide(inbox.rules, file, memory);
    if (usual && (usual.matches.length > 0 || !asked)) return usual;
    const named = decide(inbox.rules, file, memory, asked?.rules);
    return { ...named, unknown: [...(usual?.unknown ?? []), ...named.unknown] };
  }

  private conclude(opened: Case, file: Facts, decision: Decision): void {
    const { inbox, entry, row, earlier } = opened;
    if (opened.lookout.inbox !== inbox) return this.leave(opened, 'hold', 'the rules have just changed', 0);
    const unknown = decision.unknown.filter(({ rule }) => !opened.memory.unknown?.includes(rule.key));
    const facts = worthKeeping(file, inbox);
    const hasNews =
      !row ||
      row.path !== entry.path ||
      !sameVersion(row.version, entry.stat) ||
      unknown.length > 0 ||
      Object.keys(facts ?? {}).length > Object.keys(opened.memory.facts ?? {}).length;
    const { memory } = opened;
    memory.facts = facts;
    const sha256 = file.readings.sha256?.value ?? null;
    if (unknown.length > 0)
      memory.unknown = [...(memory.unknown ?? []), ...unknown.map(({ rule }) => rule.key)];
    for (const { rule, reason } of unknown) {
      const about = {
        inbox: inbox.name,
        rule: rule.name,
        event: memory.event,
        action: rule.steps[0]?.action ?? 'leave',
      };
      const source = { path: entry.path, stat: entry.stat, sha256 };
      this.notes.push((page) =>
        page.write({ ...about, source, status: 'skipped', reason: `its condition is unknown: ${reason}` }),
      );
    }
    const stays = decision.matches.length === 0;
    // A file that is about to leave needs no row, and most do leave.
    if (hasNews && (stays || row)) {
      this.notes.push(({ store, now }) => {
        if (row) store?.seen.remove(row.id);
        store?.seen.put(entry.path, entry.stat, { ...memory, sha256 }, now);
      });
    }
    if (stays) {
      if (earlier?.id !== undefined) this.notes.push(({ store }) => store?.jobs.remove(earlier.id ?? 0));
      const why = memory.restored ? RESTORED : memory.fired.length > 0 ? undefined : NO_RULE;
      return this.leave(opened, 'rest', why, file.changesAt);
    }
    this.desk.runner.begin(this.jobFor(opened, file, decision), inbox);
  }

  private jobFor(
    { lookout, inbox, entry, memory, earlier }: Case,
    file: Facts,
    decision: Decision | undefined,
  ): Job {
    const job = newJob(inbox, file, memory, decision?.matches ?? []);
    job.marker = markerOf(inbox, entry);
    // A retry could not ask the rules afresh, since these fire only when they are asked for.
    job.started = decision?.isAsked;
    if (earlier)
      Object.assign(job, {
        id: earlier.id,
        tries: earlier.tries,
        error: earlier.error,
        isHeld: earlier.isHeld,
      });
    this.options.onJob(job, lookout, entry, file.changesAt);
    return job;
  }

  private hold(opened: Case, { until, why }: Held): void {
    const { lookout, inbox, entry } = opened;
    if (until === 'marked') lookout.await(markerOf(inbox, entry) ?? '', entry.path);
    this.leave(opened, 'hold', why, nextLook(inbox, entry, until, this.desk.services.now()));
  }

  private resettle({ lookout, entry }: Case, stat: Entry['stat'] | undefined): void {
    if (stat?.kind === entry.stat.kind) lookout.tracker.unsettle(entry, stat);
    else lookout.lose(entry);
    this.options.onLeft(entry);
  }

  private leave(
    { lookout, entry }: Case,
    how: 'hold' | 'rest',
    why: string | undefined,
    until: number,
  ): void {
    lookout.tracker[how](entry, why, until);
    this.options.onLeft(entry);
  }

  private saveNotes(): void {
    const notes = this.notes.splice(0);
    if (notes.length > 0) this.desk.ledger.write((page) => notes.forEach((note) => note(page)));
  }
}
