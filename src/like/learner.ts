import { Threads } from '../disk/threads.ts';
import type { Reading } from '../facts/content.ts';
import type { Facts } from '../facts/facts.ts';
import { LIMITS } from '../facts/limits.ts';
import type { Confidence, Likeness, LikeQuestion } from '../facts/likeness.ts';
import { CLOSED, Parsers } from '../facts/parsers.ts';
import type { Journal } from '../journal/journal.ts';
import { packageFile } from '../text/package.ts';
import { grouped } from '../text/printable.ts';
import type { Report, Tree, Unread } from './examples.ts';
import { MOST_CHARACTERS } from './terms.ts';
import type { Tasks } from './worker.ts';

export type Records = Pick<Journal['records'], 'find' | 'lastId'>;

const RECORDS_AT_ONCE = 2000;
const STORED_AT_ONCE = 50;
const STORE_AFTER_MS = 2000;
const OCR_PAGES = 2;
// Roughly five times what each costs, so that a burst of files into a large tree is not spent on looking at it.
const PAUSE_MS = { call: 0.15, example: 0.2 };

/** The main thread's end of one tree of examples. */
export class Learner {
  /** What it is busy with, while it reads examples. */
  progress: string | undefined;
  private readonly thread = new Threads<Tasks>(packageFile('dist/like.cjs'), 1, 1);
  // Its own, so that no other file waits behind a tree. They read no further than the model does.
  private readonly parsers = new Parsers({ textLength: MOST_CHARACTERS, ocrPages: OCR_PAGES });
  private lastRecord = 0;
  private freshUntil = 0;
  private latest: Promise<unknown> = Promise.resolve();
  private next: Promise<void> | undefined;
  private isClosed = false;
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(private readonly tree: Tree) {}

  async judge(file: Facts, question: LikeQuestion, records: Records): Promise<Reading<Likeness>> {
    const [{ value = '', unknown }] = await Promise.all([file.read('text'), this.refresh(records)]);
    if (unknown !== undefined) return { unknown };
    const { path, stat } = file.seen;
    const text = value.slice(0, MOST_CHARACTERS);
    const likeness = await this.call('judge', path, text, question.confidence);
    if (likeness.chosen && !question.isOnlyAsked) {
      const sha256 = (await file.read('sha256')).value;
      if (sha256) await this.call('expect', path, text, stat.size, sha256);
    }
    return { value: likeness };
  }

  /** How each example fares when it is left out. Those that could not be read before are tried again. */
  async report(confidence: Confidence, records: Records): Promise<Report> {
    await this.update(records, true);
    this.progress = 'leaving out each file in turn';
    return this.call('report', confidence);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const reject of this.waiting) reject(new Error(CLOSED));
    // Not awaited: a thread cannot end while it is in a call on a mount that hangs.
    void this.thread.cancel(['open', 'follow', 'survey', 'store', 'build', 'judge', 'expect', 'report']);
    this.thread.close();
    await this.parsers.close();
  }

  private readonly call: Threads<Tasks>['call'] = (task, ...args) =>
    new Promise((resolve, reject) => {
      if (this.isClosed) throw new Error(CLOSED);
      this.waiting.add(reject);
      void this.thread
        .call(task, ...args)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });

  /** One update at a time. All who ask during one share the next, which sees whatever they could have seen. */
  private refresh(records: Records): Promise<void> {
    if (this.next) return this.next;
    const next = this.latest.then(async () => {
      this.next = undefined;
      if (performance.now() >= this.freshUntil) await this.update(records, false);
    });
    this.latest = next.catch(() => undefined);
    return (this.next = next);
  }

  private async update(records: Records, retries: boolean): Promise<void> {
    if (await this.call('open', this.tree)) this.lastRecord = 0;
    while (this.lastRecord < records.lastId()) {
      const before = Math.min(this.lastRecord + RECORDS_AT_ONCE, records.lastId()) + 1;
      await this.call('follow', [...records.find({ after: this.lastRecord, before, isNotable: true })]);
      this.lastRecord = before - 1;
    }
    const { unread, calls } = await this.call('survey', retries);
    await this.read(unread);
    const examples = await this.call('build');
    this.freshUntil = performance.now() + calls * PAUSE_MS.call + examples * PAUSE_MS.example;
  }

  private async read(unread: readonly Unread[]): Promise<void> {
    const queue = unread.values();
    const texts: Parameters<Tasks['store']>[0][number][] = [];
    let [done, storedAt] = [0, performance.now()];
    const tell = (): void => {
      this.progress = `reading the examples in ${this.tree.root}: ${grouped(done)} of ${grouped(unread.length)}`;
    };
    const reader = async (): Promise<void> => {
      for (const file of queue) {
        tell();
        const reading = await this.parsers.read('text', file.path, { ocr: this.tree.ocr });
        if (this.isClosed) throw new Error(CLOSED);
        texts.push({ ...file, ...reading });
        const isDue = texts.length >= STORED_AT_ONCE || performance.now() - storedAt > STORE_AFTER_MS;
        if (++done < unread.length && !isDue) continue;
        storedAt = performance.now();
        await this.call('store', texts.splice(0));
      }
    };
    // One core is left for the files that do not wait for this.
    const readers = Array.from({ length: Math.max(1, LIMITS.processes - 1) }, reader);
    await Promise.all(readers).finally(() => (this.progress = undefined));
  }
}
