import { basename, dirname } from 'node:path';
import { type Job, type Member, newJob, otherPathsOf } from '../../commit/job.ts';
import type { Transaction } from '../../commit/record/transaction.ts';
import type { Inbox } from '../../config/config.ts';
import { type FileStat, sameVersion } from '../../disk/stat.ts';
import type { Probe } from '../../disk/worker/probe.ts';
import { Facts, type FactSources } from '../../facts/facts.ts';
import { claimedBy, isPartial } from '../../text/temporary.ts';
import { isMarkerOf, markerOf, type Neighbours } from '../../inbox/neighbours.ts';
import { endingOf, stemsOf } from '../../text/sets.ts';
import type { Journal } from '../../journal/journal.ts';
import { decide, type Decision } from '../../rules/match.ts';
import type { Rule } from '../../rules/rule.ts';
import { codeOf } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import {
  AT_WORK,
  claimedWhy,
  DISMISSED,
  goesWith,
  nextLook,
  NO_RULE,
  probeRequest,
  RESTORED,
  rulesFor,
  SOON_MS,
} from './gate.ts';
import type { Item, Items } from '../items.ts';
import { changed, newcomer, recall, type Recollection } from './recall.ts';
import type { Services } from '../services.ts';
import { ruleToFollow } from './sidecars.ts';
import { keptReadings, worthKeeping } from './sources.ts';
import { type Event, jobOf, STILL_WRITTEN } from '../state.ts';

export type Verdict =
  | Extract<Event, { type: 'held' | 'unsettled' | 'undecided' | 'finished' }>
  | { type: 'left'; until: number; why?: string; file?: Facts; waitsFor?: string }
  /** With an `error`, the job fails before its first step. */
  | { type: 'started'; job: Job; changesAt: number; error?: unknown }
  /** It, or one of its companions, is not as the table has it. */
  | { type: 'changed'; item: Item; stat: FileStat | undefined }
  /** It is the file of this item, whose job has not finished, under a new name. */
  | { type: 'renamed'; from: Item };

/** Rules that somebody has asked for. `alone` keeps the others from firing. */
export interface Request {
  rules?: ReadonlySet<string>;
  adHoc?: Rule;
  alone?: boolean;
  isRetry?: boolean;
}

export interface DeciderOptions extends Pick<Services, 'disk' | 'now'> {
  journal: Journal;
  items: Pick<Items, 'at' | 'settledAt' | 'withJobs'>;
  holds: (path: string) => boolean;
  sources: (inbox: Inbox) => FactSources;
  requestFor: (item: Item) => Request | undefined;
  /** A preview reads no more than the rules need. */
  skipsHashes?: boolean;
}

interface Batch {
  taken: Set<Item>;
  /** Whether the journal remembers any file. */
  knows: boolean;
  /** For each companion in a job, the item of that job. */
  claims: Map<string, Item>;
}

type Part = Recollection & { item: Item; sha256?: string };

/** An item between the gate and its first step: its leader first, and then its companions. */
interface Case {
  inbox: Inbox;
  parts: [Part, ...Part[]];
  /** The leader that it stays beside, unless it can follow what that has done. */
  leader?: string;
  doubt?: string;
}

/** Takes settled items through the rest of the gate, and through the rules. It changes no item. */
export class Decider {
  /** What is to be remembered of the files that it has seen. The caller commits and clears them. */
  readonly notes: ((transaction: Transaction) => void)[] = [];
  /** The rules whose chains were called off, and so may fire again. A dry run cannot tell the journal. */
  readonly calledOff = new WeakMap<Item, string[]>();

  constructor(private readonly options: DeciderOptions) {}

  /** A verdict that waits for a slow fact is a promise, and holds up no other. */
  async decide(inbox: Inbox, near: Neighbours, taken: Item[]): Promise<(Verdict | Promise<Verdict>)[]> {
    const { journal, items, disk, now, skipsHashes } = this.options;
    const batch: Batch = { taken: new Set(taken), knows: !journal.seen.isEmpty(), claims: new Map() };
    for (const item of items.withJobs)
      for (const path of otherPathsOf(jobOf(item.state) as Job)) batch.claims.set(path, item);
    const opened = taken.map((item) => this.open(inbox, near, item, batch));
    const requests = opened.flatMap((each) =>
      ('parts' in each ? each.parts : []).map((part, index, [first]) => {
        const request = probeRequest(inbox, part.item, part, now());
        if (index > 0 && (isPartial(first?.item.path ?? '') || !isMarkerOf(part.item.path, request.marker)))
          request.marker = undefined;
        // What a partial download claims is empty by design.
        request.isPatient &&= !isPartial(first?.item.path ?? '');
        request.hash &&= !skipsHashes;
        return request;
      }),
    );
    const probes = requests.length > 0 ? await disk('probe', requests) : [];
    let next = 0;
    return opened.map((each) =>
      'parts' in each
        ? (this.admit(each, probes.slice(next, (next += each.parts.length))) ?? this.consider(each))
        : each,
    );
  }

  /** What the table and the journal can tell without the disk. */
  private open(inbox: Inbox, near: Neighbours, item: Item, batch: Batch): Case | Verdict {
    const { journal, items, holds } = this.options;
    const { path, stat } = item;
    const now = this.options.now();
    if (holds(path)) return { type: 'held', why: AT_WORK, until: now + SOON_MS };
    if (batch.claims.has(path)) return { type: 'left', why: AT_WORK, until: Infinity };
    const leader = near.leaderOf(path);
    if (leader !== path && items.at(leader)?.state.name !== 'resting')
      return { type: 'left', why: goesWith(leader), until: Infinity, waitsFor: leader };
    // Its page has left without it.
    if (leader === path && stat.kind === 'folder' && inbox.folders !== 'whole' && !isPartial(path))
      return { type: 'finished' };

    const others = (
      isPartial(path) ? claimedBy(path) : leader === path ? near.companionsOf(path) : []
    ).flatMap((other) => {
      const found = items.at(other);
      const isFree =
        found && (batch.taken.has(found) || (found.state.name !== 'deciding' && !jobOf(found.state)));
      return isFree && (batch.claims.get(other) ?? item) === item && !holds(other) ? [found] : [];
    });
    const partial = isPartial(path) ? undefined : near.claimOn(path);
    if (partial !== undefined) return { type: 'held', why: claimedWhy(partial), until: Infinity };
    const until = Math.max(0, ...others.map((other) => items.settledAt(other)));
    if (until > now) return { type: 'unsettled', until };

    const isPresent = (at: string, ino: number): boolean => items.at(at)?.stat.ino === ino;
    const parts = [item, ...others].map((each): Part => {
      const { memory, row, isDoubtful } = batch.knows
        ? recall(journal.seen, inbox.path, each, isPresent)
        : newcomer(each);
      return { memory, row, isDoubtful, item: each, sha256: undefined };
    }) as Case['parts'];
    const [{ memory }] = parts;
    const calledOff = journal.isReadOnly ? this.calledOff.get(item) : undefined;
    if (calledOff)
      [memory.fired, memory.placedBy] = [memory.fired.filter((key) => !calledOff.includes(key)), undefined];
    const from = parts[0].row && parts[0].row.path !== path ? items.at(parts[0].row.path) : undefined;
    if (from && from.state.name !== 'acting' && jobOf(from.state)?.started) return { type: 'renamed', from };
    return { inbox, parts, leader: leader === path ? undefined : leader };
  }

  /** An item is finished when all of its files are. */
  private admit(opened: Case, probes: Probe[]): Verdict | undefined {
    for (const [index, part] of opened.parts.entries()) {
      const probe = probes[index] ?? { status: 'changed', stat: undefined };
      const { item, row, isDoubtful, memory } = part;
      const about = (why: string): string =>
        index > 0 ? `its companion ${basename(item.path)}: ${why}` : why;
      if (probe.status === 'changed') return { type: 'changed', item, stat: probe.stat };
      if (probe.status === 'held')
        return {
          type: 'held',
          why: about(probe.why),
          until: nextLook(opened.inbox, item, probe.until, this.options.now()),
        };
      part.sha256 = probe.sha256 ?? (row && !isDoubtful ? (memory.sha256 ?? undefined) : undefined);
      if (probe.doubt && !isPartial(opened.parts[0].item.path)) opened.doubt ??= about(probe.doubt);
    }
    return undefined;
  }

  private consider(opened: Case): Verdict | Promise<Verdict> {
    const [part, ...others] = opened.parts;
    const file = this.factsOf(
      opened.inbox,
      part,
      others.map((other) => this.factsOf(opened.inbox, other)),
    );
    let decision: Decision | undefined;
    const question = (): Verdict | Promise<Verdict> => {
      if (part.isDoubtful && file.get('sha256').value !== part.memory.sha256) {
        const memory = changed(part.memory, this.options.now());
        Object.assign(part, { memory, row: undefined, isDoubtful: false, sha256: file.get('sha256').value });
        return this.consider(opened);
      }
      decision ??= this.ask(opened, file);
      if (decision.matches.some(({ rule }) => !this.options.skipsHashes || usesHash(rule)))
        for (const each of [file, ...(file.seen.companions ?? [])]) each.get('sha256');
      return this.conclude(opened, file, decision);
    };
    const failed = (error: unknown): Verdict =>
      codeOf(error) === 'ECHANGED'
        ? { type: 'held', why: STILL_WRITTEN, until: this.options.now() + SOON_MS }
        : { type: 'started', job: this.jobFor(opened, file, decision), changesAt: Infinity, error };
    try {
      const verdict = file.consult(question) as Verdict | Promise<Verdict>;
      return verdict instanceof Promise ? verdict.catch(failed) : verdict;
    } catch (error) {
      return failed(error);
    }
  }

  private factsOf(inbox: Inbox, { item: { path, stat }, memory, sha256 }: Part, companions?: Facts[]): Facts {
    const readings = memory.facts ? keptReadings(memory.facts, inbox) : {};
    if (sha256) readings.sha256 = { value: sha256 };
    const { event, arrived, since } = memory;
    const root = isWithin(inbox.path, path) ? inbox.path : dirname(path);
    const sighting = { path, root, stat, event, arrived, since, now: this.options.now(), companions };
    return new Facts(sighting, this.options.sources(inbox), readings);
  }

  private ask({ inbox, parts: [{ item, memory }], leader }: Case, file: Facts): Decision {
    const { rules: named, adHoc, alone, isRetry } = this.options.requestFor(item) ?? {};
    const only = (rule?: Rule): Decision => ({
      matches: rule ? [{ rule, values: {} }] : [],
      unknown: [],
      isAsked: false,
    });
    if (adHoc) return only(adHoc);
    if ((memory.restored ?? memory.dismissed) && !isRetry) return only();
    const follows =
      inbox.together && memory.fired.length === 0 && !alone
        ? ruleToFollow(file, inbox, this.options.journal)
        : undefined;
    if (follows !== undefined || leader !== undefined) return only(follows);

    const rules = rulesFor(inbox, item.path);
    const usual = alone ? undefined : decide(rules, file, memory);
    if (usual && (usual.matches.length > 0 || !named)) return usual;
    const asked = decide(rules, file, memory, named);
    return { ...asked, unknown: [...(usual?.unknown ?? []), ...asked.unknown] };
  }

  private conclude(opened: Case, file: Facts, decision: Decision): Verdict {
    const { inbox, parts, leader } = opened;
    const [{ item, row, memory }] = parts;
    const { path, stat } = file.seen;
    const sha256 = file.readings.sha256?.value ?? null;
    const unknown = decision.unknown.filter(({ rule }) => !memory.unknown?.includes(rule.key));
    const facts = worthKeeping(file, inbox);
    const hasNews =
      row?.path !== path ||
      !sameVersion(row.version, stat) ||
      unknown.length > 0 ||
      Object.keys(keptReadings(facts, inbox)).length > Object.keys(keptReadings(memory.facts, inbox)).length;
    memory.facts = facts;
    for (const { rule, reason } of unknown) {
      memory.unknown = [...(memory.unknown ?? []), rule.key];
      const about = {
        inbox: inbox.name,
        rule: rule.name,
        event: memory.event,
        action: rule.steps[0]?.action ?? 'leave',
      };
      const draft = {
        ...about,
        source: { path, stat, sha256 },
        reason: `its condition is unknown: ${reason}`,
      };
      this.notes.push((transaction) => transaction.write({ ...draft, status: 'skipped' }));
    }
    const stays = decision.matches.length === 0;
    // A file that is about to leave needs no row, and most do leave.
    if (hasNews && (stays || row)) {
      const remembered = { ...memory, sha256 };
      this.notes.push(({ store, now }) => {
        if (row) store?.seen.remove(row.id);
        store?.seen.put(path, stat, remembered, now);
      });
    }
    if (!stays)
      return { type: 'started', job: this.jobFor(opened, file, decision), changesAt: file.changesAt };
    let why = memory.fired.length > 0 ? undefined : NO_RULE;
    if (isPartial(item.path)) why = 'it is an unfinished download';
    if (leader !== undefined) why = goesWith(leader);
    if (memory.restored ?? memory.dismissed) why = memory.restored ? RESTORED : DISMISSED;
    return { type: 'left', why, until: file.changesAt, file };
  }

  private jobFor({ inbox, parts, doubt }: Case, file: Facts, decision: Decision | undefined): Job {
    const matches = decision?.matches ?? [];
    const named = matches
      .map(({ values }) => values.original)
      .find((original) => typeof original === 'string');
    const [{ item }] = parts;
    const [leader, ...companions] = [file, ...(file.seen.companions ?? [])].map(
      ({ seen: { path, stat }, readings }, index): Member => {
        const sha256 = readings.sha256?.value ?? null;
        const original = named && (index === 0 ? named : readings.original?.value);
        return {
          file: { path, stat, sha256 },
          origin: path,
          memory: Object.assign((parts[index] as Part).memory, { restored: undefined, dismissed: undefined }),
          ending: index === 0 || isPartial(item.path) ? undefined : endingOf(path, item.path),
          original: original ? { path: original, sha256 } : undefined,
        };
      },
    );
    const job = newJob(inbox, leader as Member, companions, matches);
    const [first] = matches;
    if (first && job.rules[0] && !inbox.rules.includes(first.rule)) job.rules[0].adHoc = first.rule;
    job.chain = (first?.rule as { chain?: number } | undefined)?.chain;
    job.marker = inbox.readyFile?.isInside ? undefined : markerOf(inbox, item.path, item.stat);
    job.warning = doubt && `it was taken when patience ran out, though ${doubt}`;
    if (inbox.together && job.chain === undefined) [job.stem] = stemsOf(item.path);
    // A retry could not ask the rules afresh, since these fire only when they are asked for.
    job.started = decision?.isAsked ?? false;
    const earlier = jobOf(item.state);
    [job.id, job.trouble] = [earlier?.id, earlier?.trouble];
    return job;
  }
}

function usesHash({ definition }: Rule): boolean {
  return /sha256|deduplicate|merge/.test(JSON.stringify(definition ?? ''));
}
