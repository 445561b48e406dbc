import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Job } from '../../commit/job.ts';
import type { Recorder } from '../../commit/record/recorder.ts';
import { encodeJob } from '../../commit/stored.ts';
import { type Draft, toRecord } from '../../commit/record/transaction.ts';
import type { Inbox } from '../../config/config.ts';
import { Limiter } from '../../disk/limiter.ts';
import type { HashedFile } from '../../disk/operation.ts';
import { currentValues } from '../../facts/variables.ts';
import type { Journal } from '../../journal/journal.ts';
import type { ActionRecord } from '../../journal/record.ts';
import { messageOf } from '../../text/errors.ts';
import { localIso } from '../../text/time.ts';

export interface AlertOptions {
  journal: Journal;
  recorder: Recorder;
  now: () => number;
  /** A folder that is always there, for a program to start in. */
  state: string;
  warn: (message: string) => void;
}

/** A folder that an inbox needs, and why it cannot be had. */
export interface Absence {
  inbox: Inbox;
  folder: string;
  error: string;
}

const AWAY_MS = 10 * 60_000;

/** Does what `on_failure` says, so that somebody hears of trouble. */
export class Alerts {
  readonly abort = new AbortController();
  private readonly turn = new Limiter(4);
  private absences = new Map<string, { since: number; isReported: boolean }>();

  constructor(private readonly options: AlertOptions) {}

  /** For a job whose retries are spent. That it was done is saved afterwards, so a crash makes it happen again. */
  async failed(job: Job, inbox: Inbox): Promise<void> {
    const { journal, recorder } = this.options;
    const { trouble, leader, chain } = job;
    if (!trouble || !inbox.onFailure || journal.isReadOnly) return;
    const record = journal.records
      .chain(chain ?? 0)
      .findLast((stored) => stored.record.status === 'failed')?.record;
    const about = {
      inbox: inbox.name,
      rule: job.rules[0]?.name ?? null,
      event: job.event,
      source: leader.file,
    };
    const failure =
      record ?? this.unrecorded({ ...about, action: 'read', status: 'failed', error: trouble.error });
    const results = await this.perform(inbox, leader.file, leader.file, failure);
    if (this.abort.signal.aborted) return;
    trouble.isReported = true;
    recorder.write((transaction) => {
      for (const result of results)
        transaction.write({ ...about, ...result, reason: 'its retries are spent' }, chain);
      journal.jobs.save(job.id, leader.file.path, null, encodeJob(job));
    });
  }

  /** Call it now and then with all that is absent. Each absence is reported once, when it has lasted. */
  absent(absences: Absence[]): void {
    const [before, now] = [this.absences, this.options.now()];
    this.absences = new Map();
    for (const { inbox, folder, error } of absences) {
      const key = `${inbox.path}\0${folder}`;
      const absence = this.absences.get(key) ?? before.get(key) ?? { since: now, isReported: false };
      this.absences.set(key, absence);
      if (absence.isReported || now - absence.since < AWAY_MS || !inbox.onFailure) continue;
      absence.isReported = true;
      const source = { path: folder, stat: { kind: 'folder', size: 0 }, sha256: null } as HashedFile;
      const draft = {
        inbox: inbox.name,
        rule: null,
        event: 'changed',
        action: 'read',
        source,
        status: 'failed',
        error,
      } as const;
      void this.perform(
        inbox,
        source,
        { ...source, path: join(this.options.state, 'lock') },
        this.unrecorded(draft),
      ).then((results) => {
        for (const result of results) if (result.error) this.options.warn(`on_failure: ${result.error}`);
      });
    }
  }

  /** A program starts beside `item`. One step that fails does not keep the next from being tried. */
  private perform(
    inbox: Inbox,
    file: HashedFile,
    item: HashedFile,
    record: ActionRecord,
  ): Promise<Pick<Draft, 'action' | 'to' | 'status' | 'error'>[]> {
    const { rule, error } = record;
    const values = {
      ...currentValues(file.path, file.stat, file.sha256),
      now: localIso(this.options.now()),
      inbox: inbox.name,
      rule: rule ?? '',
      error,
    };
    return this.turn.run(async () => {
      const results: Pick<Draft, 'action' | 'to' | 'status' | 'error'>[] = [];
      for (const { action, plan } of inbox.onFailure ?? []) {
        try {
          const effect = plan?.({ item, isSet: false, values, into: inbox.into });
          if (!effect || 'operation' in effect) continue;
          await effect.perform({ record, key: randomUUID(), signal: this.abort.signal });
          results.push({ action, to: effect.to, status: 'done' });
        } catch (thrown) {
          results.push({ action, status: 'failed', error: messageOf(thrown) });
        }
      }
      return results;
    });
  }

  private unrecorded(draft: Draft): ActionRecord {
    return toRecord(draft, null, new Date(this.options.now()).toISOString());
  }
}
