import { hash } from 'node:crypto';
import { basename, join } from 'node:path';
import { digestFile } from '../disk/digest.ts';
import { realPath } from '../disk/mounts.ts';
import { statEntry } from '../disk/stat.ts';
import type { Reading } from '../facts/content.ts';
import type { Confidence, Likeness } from '../facts/likeness.ts';
import type { StoredRecord } from '../journal/record.ts';
import { childOf, isWithin } from '../text/names.ts';
import { Cache, type Entry } from './cache.ts';
import { evaluate, type Evaluation } from './evaluate.ts';
import { folderOf } from './folders.ts';
import { type Guess, Guesses } from './guesses.ts';
import { type Listed, Listing } from './listing.ts';
import { type Example, type Lesson, Model } from './model.ts';
import { countWords, termsOf } from './terms.ts';

export interface Tree {
  root: string;
  state: string;
  ocr?: readonly string[];
  /** Folders in it whose files were not filed by anyone: inboxes, and the like. */
  excluded: readonly string[];
}

export interface Unread {
  path: string;
  key: string;
}

export interface Report extends Evaluation {
  unreadable: { path: string; reason: string }[];
  /** How many files `like` itself has filed there. */
  guesses: number;
}

const RETRY_AFTER_MS = 24 * 60 * 60 * 1000;
// A file is in its folder a moment before it is on record.
const UNRECORDED_MS = 60_000;
const CLOCK_SLACK_MS = 20;
const SUGGESTIONS = 3;

/**
 * All that is known of one tree. It lives in a thread of its own, and is brought up to date in steps:
 * `follow` the journal, `survey` the tree, `store` the texts that were asked for, and `build`.
 */
export class Examples {
  private readonly listing: Listing;
  private readonly cache: Cache;
  private readonly guesses = new Guesses();
  /** When each file that may be on its way into the tree was matched, by its hash. */
  private readonly matched = new Map<string, { size: number; time: number }>();
  private isStale = true;
  private model: Model | undefined;
  private byPath = new Map<string, Example>();
  private lessons: Lesson[] = [];
  private unreadable: Report['unreadable'] = [];

  constructor(private readonly tree: Tree) {
    const root = realPath(tree.root);
    this.listing = new Listing(root, tree.excluded);
    const name = hash('sha256', JSON.stringify([root, tree.ocr ?? []])).slice(0, 16);
    this.cache = new Cache(join(tree.state, `like-${name}.cache`));
  }

  follow(records: readonly StoredRecord[]): void {
    const { root } = this.tree;
    for (const stored of records) {
      const { record } = stored;
      if (record.to !== null && isWithin(root, record.to))
        record.to = this.listing.root + record.to.slice(root.length);
      if (this.guesses.follow(stored)) this.isStale = true;
      if (record.to === null || !this.guesses.at(record.to)) continue;
      this.matched.delete(record.sha256 ?? '');
      this.isStale ||= this.byPath.has(record.to);
    }
  }

  /** The files whose text is needed, and how many system calls it took to find them. */
  survey(retries: boolean): { unread: Unread[]; calls: number } {
    const { added, hasLost, calls } = this.listing.update();
    const now = Date.now();
    for (const [sha256, { time }] of this.matched)
      if (now - time > UNRECORDED_MS) this.isStale = this.matched.delete(sha256);
    this.isStale ||= hasLost || added.some((file) => !this.isGuess(file));
    if (!this.isStale) return { unread: [], calls };

    const isUnread = ({ key, ctime }: Listed): boolean => {
      const entry = this.cache.get(key);
      if (!entry?.failure) return !entry;
      const { time } = entry.failure;
      return retries || now - time > RETRY_AFTER_MS || (time < ctime && ctime < now);
    };
    const files = this.listing.files.filter((file) => isUnread(file) && !this.isGuess(file));
    const undone = this.guesses.all
      .filter((guess) => guess.isUndone && !this.cache.get(guess.sha256) && this.folderFor(guess))
      .filter(({ origin, size, sha256 }) => sha256Of(origin, size) === sha256)
      .map(({ origin, sha256 }) => ({ path: origin, key: sha256 }));
    return { unread: [...files.map(({ path, key }) => ({ path, key })), ...undone], calls };
  }

  store(texts: readonly (Unread & Reading<string>)[]): void {
    const entryOf = ({ path, value = '', unknown }: (typeof texts)[number]): Entry =>
      unknown === undefined
        ? { terms: termsOf(countWords(basename(path), value)) }
        : { terms: new Uint32Array(), failure: { reason: unknown, time: Date.now() } };
    this.cache.add(texts.map((text) => [text.key, entryOf(text)]));
  }

  /** Returns how many examples had to be weighed anew. */
  build(): number {
    if (!this.isStale) return 0;
    const { files, unreadableDirectories } = this.listing;
    // An empty tree may be a disk that is away.
    if (files.length > 0) {
      const hashes = [...this.guesses.all.map(({ sha256 }) => sha256), ...this.matched.keys()];
      this.cache.keepOnly([...files.map(({ key }) => key), ...hashes]);
    }
    const examples: Example[] = [];
    this.unreadable = unreadableDirectories.map((path) => ({ path, reason: 'this folder cannot be listed' }));
    for (const file of files) {
      const entry = this.isGuess(file) ? undefined : this.cache.get(file.key);
      if (entry?.failure) this.unreadable.push({ path: file.path, reason: entry.failure.reason });
      else if (entry) examples.push({ path: file.path, folder: file.folder, terms: entry.terms });
    }
    const isKnown = ({ path, terms }: Example): boolean => this.byPath.get(path)?.terms === terms;
    const isSame = examples.length === this.byPath.size && examples.every(isKnown);
    if (!isSame) {
      // Let go first, so that two need not be in memory together.
      this.model = undefined;
      if (examples.length > 0) this.model = new Model(examples);
      this.byPath = new Map(examples.map((example) => [example.path, example]));
    }
    this.lessons = this.findLessons(files);
    this.isStale = false;
    return isSame ? 0 : examples.length;
  }

  judge(path: string, text: string, confidence: Confidence): Likeness {
    const model = this.needModel();
    const words = countWords(basename(path), text);
    const own = this.byPath.get(path);
    const { chosen, reason, candidates } = model.judge(termsOf(words), confidence, this.lessons, own);
    return {
      chosen: chosen && model.describe(chosen, words),
      reason,
      suggestions: candidates.slice(0, SUGGESTIONS).map((candidate) => model.describe(candidate, words)),
      examples: this.byPath.size,
      unreadable: this.unreadable.length,
    };
  }

  /** Notes a file that may now be filed. Its words are kept, since after an undo it may go anywhere. */
  expect(path: string, text: string, size: number, sha256: string): void {
    this.matched.set(sha256, { size, time: Date.now() });
    if (!this.cache.get(sha256)) this.store([{ path, key: sha256, value: text }]);
  }

  report(confidence: Confidence): Report {
    const guesses = this.listing.files.filter((file) => this.isGuess(file)).length;
    return { ...evaluate(this.needModel(), confidence), unreadable: this.unreadable, guesses };
  }

  private needModel(): Model {
    if (this.model) return this.model;
    const [first] = this.unreadable;
    const { root } = this.tree;
    throw new Error(
      first
        ? `no example in ${root} can be read (${first.path}: ${first.reason})`
        : `${root} has no examples. Put some files into subfolders of it`,
    );
  }

  private isGuess(file: Listed): boolean {
    if (this.guesses.at(file.path)) return true;
    for (const [sha256, { size, time }] of this.matched)
      if (size === file.size && file.ctime > time - CLOCK_SLACK_MS && this.hashOf(file) === sha256)
        return true;
    return false;
  }

  /** The guesses that were undone, or that are now in another folder. */
  private findLessons(files: readonly Listed[]): Lesson[] {
    const standing = new Set(files.map(({ path }) => this.guesses.at(path)));
    const gone = this.guesses.all.filter((guess) => !standing.has(guess));
    const bySize = new Map(gone.map(({ size }) => [size, [] as Listed[]]));
    for (const file of files) bySize.get(file.size)?.push(file);
    return gone.flatMap((guess): Lesson[] => {
      const wrong = this.folderFor(guess);
      if (!wrong) return [];
      const copies = (bySize.get(guess.size) ?? [])
        .filter((file) => this.byPath.has(file.path) && this.hashOf(file) === guess.sha256)
        .flatMap(({ path }) => this.byPath.get(path) ?? []);
      if (copies.some(({ folder }) => folder === wrong)) return [];
      const [moved] = copies;
      if (moved) return [{ path: moved.path, terms: moved.terms, wrong, moved }];
      const terms = guess.isUndone ? this.cache.get(guess.sha256)?.terms : undefined;
      return terms ? [{ path: guess.origin, terms, wrong }] : [];
    });
  }

  private folderFor({ targets }: Guess): string {
    const prefix = childOf(this.listing.root, '');
    return folderOf(targets.findLast((path) => path.startsWith(prefix))?.slice(prefix.length) ?? '');
  }

  private hashOf({ path, size, key }: Listed): string | undefined {
    const entry = this.cache.get(key);
    const sha256 = entry?.sha256 ?? sha256Of(path, size);
    if (entry && !entry.sha256 && sha256) this.cache.add([[key, { ...entry, sha256 }]]);
    return sha256;
  }
}

function sha256Of(path: string, size: number): string | undefined {
  try {
    return statEntry(path)?.size === size ? digestFile(path).sha256 : undefined;
  } catch {
    return undefined;
  }
}
