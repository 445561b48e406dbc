import { digestFile } from '../disk/digest.ts';
import { statEntry } from '../disk/stat.ts';
import type { Categories } from '../facts/categories.ts';
import { Facts, type FactSources } from '../facts/facts.ts';
import { localeDateOrder } from '../facts/find-date.ts';
import { Parsers } from '../facts/parsers.ts';
import type { Test, Truth } from '../rules/condition.ts';
import { fold } from '../text/names.ts';
import { filesIn } from './files.ts';
import type { Observer } from './observer.ts';
import { byText, firstOf } from './order.ts';

export interface Hit {
  path: string;
  /** Only for the order by name. */
  foldedName: string;
  size: number;
  modified: number;
}

export interface Search {
  folders: readonly string[];
  test: Test;
  categories: Categories;
  sort?: keyof typeof ORDERS;
  limit?: number;
}

export const ORDERS = {
  size: (a: Hit, b: Hit): number => b.size - a.size,
  modified: (a: Hit, b: Hit): number => b.modified - a.modified,
  name: (a: Hit, b: Hit): number => byText(a.foldedName, b.foldedName),
};

// Enough to keep every parser busy behind one slow file.
const READ_AHEAD = 32;

/** The matches, in batches. Without an order they come as the walk meets them, and the walk ends at the limit. */
export async function* find(search: Search, observer: Observer): AsyncGenerator<Hit[]> {
  const { sort } = search;
  let { limit = Infinity } = search;
  if (limit === 0) return;
  const batches = matches(search, observer);
  if (sort) {
    const order = ORDERS[sort];
    yield await firstOf(batches, (a, b) => order(a, b) || byText(a.path, b.path), limit);
    return;
  }
  for await (const hits of batches) {
    yield hits.slice(0, limit);
    if ((limit -= hits.length) <= 0) return;
  }
}

async function* matches(
  { folders, test, categories, sort }: Search,
  observer: Observer,
): AsyncGenerator<Hit[]> {
  const parsers = new Parsers();
  const sources: FactSources = {
    categories,
    dateOrder: localeDateOrder(process.env),
    content: (fact, path) => parsers.read(fact, path, {}),
    stat: (path) => Promise.resolve(path).then(statEntry),
    sha256: ({ seen }) => Promise.resolve(digestFile(seen.path).sha256),
  };
  const now = Date.now();
  const reading: { hit: Hit; truth: Promise<Truth> }[] = [];

  async function* settle(leaving: number): AsyncGenerator<Hit[]> {
    for (const { hit, truth } of reading.splice(0, reading.length - leaving)) {
      if (isTrue(hit.path, await truth)) yield [hit];
    }
  }
  function isTrue(path: string, truth: Truth): boolean {
    if (typeof truth === 'object') observer.warn(path, `cannot tell if it matches: ${truth.unknown}`);
    return truth === true;
  }

  try {
    for await (const files of filesIn(folders, observer)) {
      const hits: Hit[] = [];
      for (const { path, name, root, stat } of files) {
        const file = new Facts({ path, root, stat, event: 'created', arrived: now, now }, sources);
        const truth = file.consult(() => test.holds(file));
        if (truth === false) continue;
        const hit = {
          path,
          foldedName: sort === 'name' ? fold(name) : '',
          size: stat.size,
          modified: stat.mtime,
        };
        if (truth instanceof Promise || reading.length > 0) {
          if (hits.length > 0) yield hits.splice(0);
          if (reading.push({ hit, truth: Promise.resolve(truth) }) > READ_AHEAD) yield* settle(READ_AHEAD);
        } else if (isTrue(path, truth)) hits.push(hit);
      }
      yield hits;
    }
    yield* settle(0);
  } finally {
    await parsers.close();
  }
}
