import { HASHES, type Terms } from './terms.ts';

/** A file's terms with their tf-idf weights, scaled to a length of 1. */
export interface Vector {
  terms: Terms;
  weights: Float32Array;
}

/** An example, with its squared length, and the range of its terms that is being worked on. */
interface Part {
  terms: Terms;
  folder: number;
  square: number;
  from: number;
  to: number;
}

const BLOCKS = 16;
const FREQUENCY = Float32Array.from({ length: 256 }, (_, count) => 1 + Math.log(count || 1));
// What is left of a sum when its only part is taken out is rounding.
const ROUNDING = 1e-5;
// A word that some 30 folders share says next to nothing, and takes the longest to score.
const LEAST_FOCUS = 1e-3;
const MOST_FILES = 0xffff;

/**
 * The sum of each folder's vectors, stored by word. A file's score for a folder is its cosine with that sum,
 * in which a word counts the less, the more folders share it. Folders are known by their position.
 */
export class Centroids {
  /**
   * Eight bytes for each hash, side by side since the time goes on fetching them. As `starts[2 * hash]`: where
   * its entries in `folders` and `sums` begin. As `marks[4 * hash + 2]`: how many files have it. The mark after
   * that is the latest folder that had it, while the sums are made, and then whether it is too common to score.
   */
  private readonly starts = new Uint32Array(2 * HASHES + 2);
  private readonly marks = new Uint16Array(this.starts.buffer);
  private readonly folders: Uint16Array;
  private readonly sums: Float32Array;
  /** A word's idf, by how many files have it. */
  private readonly rarities: Float32Array;
  private readonly lengths = new Map<Terms, number>();
  /** The squared length of each folder's sum: as it is, and with shared words counting less. */
  private readonly plain: Float64Array;
  private readonly focused: Float64Array;
  private readonly scales: Float64Array;

  constructor(groups: readonly (readonly Terms[])[]) {
    const files = groups.reduce((all, group) => all + group.length, 0);
    this.rarities = new Float32Array(files + 1).map(
      (_, having) => 0.5 + Math.log((files + 1) / (Math.max(having, 1) + 0.5)),
    );
    const all = groups.flatMap((group, folder) =>
      group.map((terms) => ({ terms, folder, square: 0, from: 0, to: 0 })),
    );
    inBlocks(all, (part) => this.count(part));
    inBlocks(all, (part) => (part.square += this.squareOf(part.terms, part.from, part.to)));
    for (const { terms, square } of all) this.lengths.set(terms, Math.sqrt(square));
    const entries = this.reserve();
    this.folders = new Uint16Array(entries);
    this.sums = new Float32Array(entries);
    this.plain = new Float64Array(groups.length);
    inBlocks(all, (part) => this.add(part));
    this.scales = this.plain.map((square) => square && square ** -0.5);
    this.focused = this.measure();
  }

  vector(terms: Terms): Vector {
    const length = Math.sqrt(this.squareOf(terms));
    const weights = new Float32Array(terms.length);
    for (let at = 0; at < terms.length; at++) weights[at] = this.weight(terms[at] ?? 0) / length;
    return { terms, weights };
  }

  /** For each folder. A file that is one of the examples names its `own` folder, and is taken out of it. */
  scores({ terms, weights }: Vector, own = -1): Float64Array {
    const { starts, folders, sums, plain, scales } = this;
    const scores = new Float64Array(plain.length);
    const focused = this.focused.slice();
    const without = scales.slice();
    if (own >= 0) {
      const shared = terms.reduce((all, term, at) => all + this.sum(term >>> 8, own) * (weights[at] ?? 0), 0);
      const rest = (plain[own] ?? 0) - 2 * shared + 1;
      without[own] = rest > ROUNDING ? rest ** -0.5 : 0;
    }
    for (let index = 0; index < terms.length; index++) {
      const hash = (terms[index] ?? 0) >>> 8;
      if (this.marks[4 * hash + 3]) continue;
      const weight = weights[index] ?? 0;
      const focus = this.focus(hash, without, own, weight);
      for (let at = starts[2 * hash] ?? 0, end = starts[2 * hash + 2] ?? 0; at < end; at++) {
        const folder = folders[at] ?? 0;
        let sum = sums[at] ?? 0;
        if (folder === own) {
          const before = sum * this.focus(hash, scales, -1, 0);
          sum = less(sum, weight);
          focused[own] = (focused[own] ?? 0) - before ** 2 + (sum * focus) ** 2;
        }
        scores[folder] = (scores[folder] ?? 0) + sum * focus * weight;
      }
    }
    const lengthOf = (folder: number): number => Math.sqrt(Math.max(ROUNDING, focused[folder] ?? 0));
    return scores.map((score, folder) => Math.min(1, score / lengthOf(folder)));
  }

  /** The folder that alone has most of a file's words. One rare example can make it so, and hardly move its score. */
  owner({ terms, weights }: Vector): number {
    const owned = new Float64Array(this.plain.length);
    terms.forEach((term, index) => {
      const at = this.starts[2 * (term >>> 8)] ?? 0;
      const folder = this.folders[at] ?? 0;
      if (this.starts[2 * (term >>> 8) + 2] === at + 1)
        owned[folder] = (owned[folder] ?? 0) + (weights[index] ?? 0);
    });
    return owned.indexOf(owned.reduce((a, b) => Math.max(a, b)));
  }

  /** How much each of a file's words adds to its score for a folder, by hash. Only the order means anything. */
  shares({ terms, weights }: Vector, folder: number): Map<number, number> {
    const shares = new Map<number, number>();
    terms.forEach((term, at) => {
      const hash = term >>> 8;
      const sum = this.marks[4 * hash + 3] ? 0 : this.sum(hash, folder);
      if (sum) shares.set(hash, sum * this.focus(hash, this.scales, -1, 0) * (weights[at] ?? 0));
    });
    return shares;
  }

  /** The cosine of one file with each of the others. */
  similarities({ terms, weights }: Vector, others: readonly { terms: Terms }[]): number[] {
    const byHash = new Map<number, number>();
    // Most words of the others are not in this file, and a small table says so sooner than the map.
    const mayHave = new Uint8Array(0x8000);
    terms.forEach((term, at) => {
      byHash.set(term >>> 8, (weights[at] ?? 0) * this.rarity(term));
      mayHave[(term >>> 8) & 0x7fff] = 1;
    });
    return others.map(({ terms: other }) => {
      let product = 0;
      for (let at = 0; at < other.length; at++) {
        const term = other[at] ?? 0;
        if (mayHave[(term >>> 8) & 0x7fff])
          product += (FREQUENCY[term & 255] ?? 0) * (byHash.get(term >>> 8) ?? 0);
      }
      return product && product / (this.lengths.get(other) ?? Math.sqrt(this.squareOf(other)));
    });
  }

  /** For now, `starts` counts the folders that have each word. */
  private count({ terms, folder, from, to }: Part): void {
    const { starts, marks } = this;
    for (let at = from; at < to; at++) {
      const hash = (terms[at] ?? 0) >>> 8;
      marks[4 * hash + 2] = Math.min(MOST_FILES, (marks[4 * hash + 2] ?? 0) + 1);
      starts[2 * hash] = (starts[2 * hash] ?? 0) + Number(marks[4 * hash + 3] !== folder + 1);
      marks[4 * hash + 3] = folder + 1;
    }
  }

  /** Points `starts` at the end of each word's entries. Returns how many there are. */
  private reserve(): number {
    const { starts, marks } = this;
    let entries = 0;
    for (let hash = 0; hash <= HASHES; hash++) {
      starts[2 * hash] = entries += starts[2 * hash] ?? 0;
      marks[4 * hash + 3] = 0;
    }
    return entries;
  }

  /** Fills each word's entries from their end, which leaves `starts` at their start, and the last folder first. */
  private add({ terms, folder, square, from, to }: Part): void {
    const { starts, marks, folders, sums } = this;
    const length = Math.sqrt(square);
    let growth = 0;
    for (let index = from; index < to; index++) {
      const term = terms[index] ?? 0;
      const hash = term >>> 8;
      const at = (starts[2 * hash] ?? 0) - Number(marks[4 * hash + 3] !== folder + 1);
      const weight = this.weight(term) / length;
      const before = sums[at] ?? 0;
      starts[2 * hash] = at;
      marks[4 * hash + 3] = folder + 1;
      folders[at] = folder;
      sums[at] = before + weight;
      growth += weight * (2 * before + weight);
    }
    this.plain[folder] = (this.plain[folder] ?? 0) + growth;
  }

  private measure(): Float64Array {
    const { starts, marks, folders, sums, scales } = this;
    const focused = new Float64Array(scales.length);
    for (let hash = 0, at = 0; at < sums.length; hash++) {
      const end = starts[2 * hash + 2] ?? 0;
      const focus = end - at > 1 ? this.focus(hash, scales, -1, 0) : 1;
      marks[4 * hash + 3] = Number(focus < LEAST_FOCUS);
      for (; at < end; at++) {
        const folder = folders[at] ?? 0;
        const part = (sums[at] ?? 0) * focus;
        focused[folder] = (focused[folder] ?? 0) + part * part;
      }
    }
    return focused;
  }

  /** 1 for a word that one folder has, and 1/n² for a word that n folders have equally. */
  private focus(hash: number, scales: Float64Array, own: number, ownWeight: number): number {
    const { starts, folders, sums } = this;
    let total = 0;
    let squares = 0;
    for (let at = starts[2 * hash] ?? 0, end = starts[2 * hash + 2] ?? 0; at < end; at++) {
      const folder = folders[at] ?? 0;
      const sum = sums[at] ?? 0;
      const part = (folder === own ? less(sum, ownWeight) : sum) * (scales[folder] ?? 0);
      total += part;
      squares += part * part;
    }
    const share = total && squares / (total * total);
    return share * share;
  }

  private sum(hash: number, folder: number): number {
    let [low, high] = [this.starts[2 * hash] ?? 0, this.starts[2 * hash + 2] ?? 0];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const found = this.folders[middle] ?? 0;
      if (found === folder) return this.sums[middle] ?? 0;
      if (found > folder) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  private rarity(term: number): number {
    return this.rarities[this.marks[4 * (term >>> 8) + 2] ?? 0] ?? 0;
  }

  private weight(term: number): number {
    return (FREQUENCY[term & 255] ?? 0) * this.rarity(term);
  }

  private squareOf(terms: Terms, from = 0, to = terms.length): number {
    let squares = 0;
    for (let at = from; at < to; at++) {
      const weight = this.weight(terms[at] ?? 0);
      squares += weight * weight;
    }
    return squares;
  }
}

/** Visits all terms, one range of hashes at a time, so that the tables for it stay in the processor's cache. */
function inBlocks(parts: readonly Part[], visit: (part: Part) => unknown): void {
  for (let block = 1; block <= BLOCKS; block++) {
    const limit = (block * HASHES) / BLOCKS;
    for (const part of parts) {
      const { terms } = part;
      let at = (part.from = block === 1 ? 0 : part.to);
      while (at < terms.length && (terms[at] ?? 0) >>> 8 < limit) at++;
      part.to = at;
      visit(part);
    }
  }
}

function less(sum: number, part: number): number {
  return sum - part > ROUNDING ? sum - part : 0;
}
