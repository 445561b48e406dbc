import type { FileStat } from '../disk/stat.ts';
import type { FileEvent } from '../journal/record.ts';
import { fold, splitName } from '../text/names.ts';
import { type Words, wordsOf } from '../text/words.ts';
import { type Categories, UNCATEGORISED } from './categories.ts';
import type { Reading } from './content.ts';
import { type DateFinding, readDate } from './date.ts';
import type { DateOrder } from './find-date.ts';
import type { Likeness, LikeQuestion } from './likeness.ts';
import type { ContentFact, ContentFacts } from './read/index.ts';

/** The facts that take time to read. */
export interface SlowFacts extends ContentFacts {
  sha256: string;
  /** The filed copy of the same bytes. */
  original: string;
  date: DateFinding;
}

export type SlowFact = keyof SlowFacts;
export type Readings = { [K in SlowFact]?: Reading<SlowFacts[K]> };

/** What all the files of one inbox, or of one search, share. */
export interface FactSources {
  categories: Categories;
  dateOrder: DateOrder;
  content: <K extends ContentFact>(fact: K, path: string) => Promise<Reading<ContentFacts[K]>>;
  sha256: (file: Facts) => Promise<string>;
  /** Of any path, as it is now. */
  stat?: (path: string) => Promise<FileStat | undefined>;
  like?: (file: Facts, question: LikeQuestion) => Promise<Reading<Likeness>>;
  /** With `inInbox`, a file that stays in the inbox counts too. */
  original?: (file: Facts, inInbox?: boolean) => Promise<string | undefined>;
}

export interface Sighting {
  path: string;
  /** The inbox, or the folder that is searched. */
  root: string;
  stat: FileStat;
  event: FileEvent;
  arrived: number;
  /** Since when it has been seen as it is, where that is later. */
  since?: number;
  /** The rest of its set. */
  companions?: Facts[];
  now: number;
}

// Kept with the reading, which previews of a rule share.
const TEXT_WORDS = new WeakMap<object, Words>();

class NotRead extends Error {
  constructor(readonly read: () => Promise<unknown>) {
    super('not read yet');
  }
}

/**
 * All that can be known of one version of a file. Rules ask synchronously, which keeps 200 of them cheap.
 * When one asks for a slow fact, `consult` reads it and starts the question over.
 */
export class Facts {
  readonly name: string;
  /** When a condition on the file's age will next change its answer. */
  changesAt = Infinity;
  /** Whether a rule has fired for it, so that a file with its bytes may be of that rule's making. */
  hasOwnCopies = false;
  /** Whether its rules have been chosen, so that further questions serve only to explain. */
  isDecided = false;
  private answers: Map<string, unknown> | undefined;
  private readonly derived: { folded?: string; category?: string; nameWords?: Words } = {};

  constructor(
    readonly seen: Sighting,
    readonly sources: FactSources,
    readonly readings: Readings = {},
  ) {
    this.name = seen.path.slice(seen.path.lastIndexOf('/') + 1);
  }

  get isFolder(): boolean {
    return this.seen.stat.kind === 'folder';
  }

  get foldedName(): string {
    return (this.derived.folded ??= fold(this.name));
  }

  get ext(): string {
    return this.isFolder ? '' : splitName(this.name).ext;
  }

  /** The path below the inbox. */
  get relative(): string {
    const { path, root } = this.seen;
    return path.slice(root.endsWith('/') ? root.length : root.length + 1);
  }

  get category(): string {
    return (this.derived.category ??= this.isFolder
      ? UNCATEGORISED
      : this.sources.categories.of(this.foldedName));
  }

  get modified(): number {
    return this.seen.stat.newest ?? this.seen.stat.mtime;
  }

  get created(): number {
    return this.seen.stat.birth > 0 ? this.seen.stat.birth : this.seen.stat.mtime;
  }

  get nameWords(): Words {
    return (this.derived.nameWords ??= wordsOf(this.name));
  }

  get textWords(): Words {
    const text = this.get('text');
    const words = TEXT_WORDS.get(text) ?? wordsOf(text.value ?? '');
    TEXT_WORDS.set(text, words);
    return words;
  }

  /** Only inside `consult`. */
  get<K extends SlowFact>(fact: K): Reading<SlowFacts[K]> {
    const reading = this.readings[fact];
    if (!reading) throw new NotRead(() => this.read(fact));
    return reading;
  }

  /** As `get`, for an answer that depends on more than the file. It is fetched once for each key. */
  ask<T>(key: string, fetch: () => Promise<T>): T {
    const answers = (this.answers ??= new Map<string, unknown>());
    if (!answers.has(key)) throw new NotRead(async () => answers.set(key, await fetch()));
    return answers.get(key) as T;
  }

  /** Gives a promise only if something had to be read. The question must have no side effects. */
  consult<T>(question: () => T): T | Promise<T> {
    try {
      return question();
    } catch (error) {
      if (!(error instanceof NotRead)) throw error;
      return error.read().then(() => this.consult(question));
    }
  }

  async read<K extends SlowFact>(fact: K): Promise<Reading<SlowFacts[K]>> {
    if (!this.readings[fact]) Object.assign(this.readings, { [fact]: await this.fetch(fact) });
    return this.get(fact);
  }

  private async fetch(fact: SlowFact): Promise<Reading<unknown>> {
    if (fact === 'sha256') return { value: await this.sources.sha256(this) };
    if (fact === 'original' && this.hasOwnCopies) return {};
    if (fact === 'original') return { value: await this.sources.original?.(this) };
    if (fact === 'date') return { value: await readDate(this) };
    if (this.isFolder) return fact === 'mime' ? { value: 'inode/directory' } : {};
    return this.sources.content(fact, this.seen.path);
  }
}
