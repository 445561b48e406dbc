import type { HashedFile, Intent, Original } from '../disk/operation.ts';
import type { SavedJob } from '../journal/pending.ts';
import type { Memory } from '../journal/seen.ts';
import type { Job, Member } from './job.ts';
import { jobsOf, type Purpose } from './work.ts';

/** Work that has begun, and whose outcome is not on record yet. */
export interface Open {
  intent: Intent;
  purpose: Purpose;
}

type AsItIs =
  'inbox' | 'root' | 'event' | 'endedBy' | 'chain' | 'last' | 'marker' | 'key' | 'isRunning' | 'isAltered';
type Added = 'companions' | 'followUps' | 'warning' | 'stem' | 'isMerged' | 'vacated';

/** A job as journals hold it. Format 2 only adds to format 1, so one decoder reads both. */
interface StoredJob extends Pick<Job, AsItIs>, Partial<Pick<Job, Added>> {
  id?: number;
  origin: string;
  /** In an intent it is left out where it is the operation's source. */
  item?: HashedFile;
  memory: Memory;
  previous?: HashedFile;
  previousFiledAs?: number;
  rules: Job['rules'];
  done: string[];
  started?: boolean;
  tries: number;
  error?: string;
  isHeld?: boolean;
  due?: number | null;
  shelvedFrom?: string;
  // Since format 2:
  digests?: (string | null)[];
  original?: Original;
  blockedBy?: string;
  isReported?: boolean;
}

/** A number stands for a job that came earlier in the batch, and a follow-up is given by its place in its job. */
interface StoredOpen {
  intent: Intent;
  purpose: { jobs?: (StoredJob | number)[]; followUp?: number };
}

export function encodeJob(job: Job, source?: HashedFile): StoredJob {
  const { leader, previous, trouble, done, companions, followUps } = job;
  return {
    id: job.id,
    inbox: job.inbox,
    root: job.root,
    event: job.event,
    origin: leader.origin,
    item: leader.file === source ? undefined : leader.file,
    memory: leader.memory,
    original: leader.original,
    shelvedFrom: leader.failedFrom,
    previous: previous?.file,
    previousFiledAs: previous?.memory.filedAs,
    companions: companions.length > 0 ? companions : undefined,
    followUps: followUps.length > 0 ? followUps : undefined,
    rules: job.rules.map(({ name, key, values }) => ({ name, key, values })),
    done: done.map(({ action }) => action),
    digests: done.length > 0 ? done.map(({ digest }) => digest) : undefined,
    endedBy: job.endedBy,
    started: job.started,
    chain: job.chain,
    last: job.last,
    marker: job.marker,
    warning: job.warning,
    stem: job.stem,
    key: job.key,
    isRunning: job.isRunning,
    isAltered: job.isAltered,
    isMerged: job.isMerged,
    vacated: job.vacated,
    tries: trouble?.tries ?? 0,
    error: trouble?.error,
    blockedBy: trouble?.blockedBy,
    isReported: trouble?.isReported,
  };
}

export function decodeJob({ id, due, job }: SavedJob): Job {
  return decode({ ...(job as StoredJob), id, due });
}

export function encodeBatch(batch: readonly Open[]): StoredOpen[] {
  const written = new Map<Job, number>();
  return batch.map(({ intent, purpose }) => {
    if (purpose.kind === 'undo') return { intent, purpose } as StoredOpen;
    const jobs = jobsOf({ purpose }).map((job, index) => {
      const earlier = written.get(job);
      if (earlier === undefined) written.set(job, written.size);
      return earlier ?? encodeJob(job, intent.operation.sources[index]);
    });
    const followUp =
      purpose.kind === 'follow-up' ? purpose.jobs[0].followUps.indexOf(purpose.followUp) : undefined;
    return { intent, purpose: { ...purpose, jobs, followUp } };
  });
}

export function decodeBatch(stored: unknown): Open[] {
  const read: Job[] = [];
  return (stored as StoredOpen[]).map(({ intent, purpose }) => {
    const jobs = purpose.jobs?.map((job, index) =>
      typeof job === 'number' ? read[job] : read[read.push(decode(job, intent.operation.sources[index])) - 1],
    );
    const followUp = jobs?.[0]?.followUps[purpose.followUp ?? -1];
    return { intent, purpose: { ...purpose, jobs, followUp } as Purpose };
  });
}

function decode(stored: StoredJob, source?: HashedFile): Job {
  const {
    id,
    inbox,
    root,
    event,
    origin,
    memory,
    previous,
    rules,
    error,
    tries,
    due = 0,
    isReported,
  } = stored;
  const { endedBy, chain, last, marker, warning, stem, key, isRunning, isAltered, isMerged, vacated } =
    stored;
  const file = (stored.item ?? source) as HashedFile;
  const named = rules[0]?.values.original;
  const original =
    stored.original ?? (typeof named === 'string' ? { path: named, sha256: file.sha256 } : undefined);
  const leader: Member = { file, origin, memory, original, failedFrom: stored.shelvedFrom };
  const blockedBy = stored.blockedBy ?? (stored.isHeld ? root : undefined);
  return {
    ...{ id, inbox, root, event, leader, rules, endedBy, chain, last, marker, warning, stem, key },
    ...{ isRunning, isAltered, isMerged, vacated },
    companions: stored.companions ?? [],
    followUps: stored.followUps ?? [],
    previous: previous && { file: previous, origin, memory: { ...memory, filedAs: stored.previousFiledAs } },
    // Format 1 took up an edited rule for a job that had failed, and left no trace of that.
    done: stored.done.map((action, index) => ({
      action,
      digest: stored.digests ? (stored.digests[index] ?? null) : error === undefined ? null : '',
    })),
    started: stored.started === true,
    trouble: error === undefined ? undefined : { error, tries, due, blockedBy, isReported },
    redone: 0,
    progress: 'goes on',
  };
}
