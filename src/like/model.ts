import type { Confidence, Suggestion } from '../facts/likeness.ts';
import { Centroids, type Vector } from './centroids.ts';
import { hashOf, type Terms, termsOf } from './terms.ts';

export interface Example {
  path: string;
  folder: string;
  terms: Terms;
}

/** A file that `like` put into a folder, and that a person took out of it. */
export interface Lesson {
  path: string;
  terms: Terms;
  wrong: string;
  /** The example that it has become, if it was moved to another folder. */
  moved?: Example;
}

export interface Candidate {
  folder: string;
  score: number;
  nearest: Example;
  /** With the nearest example. */
  similarity: number;
}

export interface Verdict {
  chosen?: Candidate;
  reason: string;
  /** Best first. */
  candidates: Candidate[];
}

/** How an example fares when it is left out: its own folder's score, and that less the best other's. */
interface Trial {
  example: Example;
  score: number;
  lead: number;
}

/**
 * `share`: how much of the score and the lead of the folder's own weaker examples a file must reach.
 * `margin`: the least lead, which matters where the examples are only loosely alike.
 * `copy`: the similarity from which one example is evidence by itself.
 */
const STRICTNESS: Record<Confidence, { share: number; margin: number; copy: number }> = {
  low: { share: 0.55, margin: 0.25, copy: 0.4 },
  medium: { share: 0.7, margin: 0.4, copy: 0.5 },
  high: { share: 0.8, margin: 0.6, copy: 0.65 },
};
// A close copy is this many times as similar as any example elsewhere, and this near to that example's own copies.
const COPY_LEAD = 1.5;
const COPY_SHARE = 0.85;
const LEAST_WORDS = 6;

const NOISE = 2.5;
const CANDIDATES = 5;
const MOST_TRIALS = 40;
const SHOWN_WORDS = 6;

/** Says which folder of examples a file belongs in, or that it cannot tell. */
export class Model {
  readonly folders: ReadonlyMap<string, readonly Example[]>;
  private readonly names: string[];
  private readonly centroids: Centroids;
  private readonly trials = new Map<string, Trial[]>();

  constructor(examples: readonly Example[]) {
    const folders = new Map<string, Example[]>();
    for (const example of examples) {
      const group = folders.get(example.folder) ?? [];
      group.push(example);
      folders.set(example.folder, group);
    }
    this.folders = folders;
    this.names = [...folders.keys()];
    this.centroids = new Centroids([...folders.values()].map((group) => group.map(({ terms }) => terms)));
  }

  /** A file that is one of the examples is given as `own`, and judged as if it were not. */
  judge(terms: Terms, confidence: Confidence, lessons: readonly Lesson[] = [], own?: Example): Verdict {
    const vector = this.centroids.vector(own?.terms ?? terms);
    const candidates = this.candidates(vector, own);
    const [best, second] = candidates;
    if (!best) return { reason: 'it has no word in common with any example', candidates };

    const examples = this.folders.get(best.folder) ?? [];
    if (!isTelling(vector) && examples.filter(isTelling).length > examples.length / 2)
      return { reason: `it has too few words to go by, unlike most files in ${best.folder}`, candidates };

    const bar = this.bar(best.folder, confidence, own);
    const lead = best.score - (second?.score ?? 0);
    const byFolder = best.score >= bar.score && lead >= bar.lead ? best : undefined;
    const byExample = isTelling(vector) ? this.closeCopy(candidates, confidence, own) : undefined;
    if (byFolder && byExample && byFolder !== byExample) {
      const reason = `it is most like ${best.folder} as a whole, but very like one file in ${byExample.folder}`;
      return { reason, candidates };
    }
    const chosen = byFolder ?? byExample;
    const corrected = this.correct(vector, chosen ?? best, lessons, confidence);
    if (corrected) return { ...corrected, candidates };
    if (byFolder) return { chosen, reason: `it is like the files in ${best.folder}`, candidates };
    if (chosen) return { chosen, reason: `it is very like one file in ${chosen.folder}`, candidates };
    if (second && best.score >= bar.score) {
      const reason = `${best.folder} leads ${second.folder} by only ${lead.toFixed(2)}, and needs ${bar.lead.toFixed(2)}`;
      return { reason, candidates };
    }
    const needed = Math.max(bar.score, bar.lead);
    const lack =
      needed > 1
        ? 'its own files are too few, or too much like those of others'
        : `needs ${needed.toFixed(2)}`;
    const reason = `no folder is near: ${best.folder} scores ${best.score.toFixed(2)}, and ${lack}`;
    return { reason, candidates };
  }

  describe({ folder, score, nearest }: Candidate, words: ReadonlyMap<string, number>): Suggestion {
    const shares = this.centroids.shares(this.centroids.vector(termsOf(words)), this.names.indexOf(folder));
    const telling = [...words.keys()]
      .map((word) => ({ word, share: shares.get(hashOf(word)) ?? 0 }))
      .filter(({ share }) => share > 0)
      .sort((a, b) => b.share - a.share)
      .slice(0, SHOWN_WORDS);
    const rounded = Math.round(score * 100) / 100;
    return { folder, score: rounded, file: nearest.path, words: telling.map(({ word }) => word) };
  }

  private candidates(vector: Vector, own?: Example): Candidate[] {
    const scores = this.centroids.scores(vector, own && this.names.indexOf(own.folder));
    const owner = this.names[this.centroids.owner(vector)];
    return this.names
      .map((folder, at) => ({ folder, score: scores[at] ?? 0 }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .filter(({ folder }, rank) => rank < CANDIDATES || folder === owner)
      .flatMap(({ folder, score }) => {
        const others = this.folders.get(folder)?.filter((example) => example !== own) ?? [];
        const found = this.nearest(vector, others);
        return found ? [{ folder, score, ...found }] : [];
      });
  }

  /** What a folder asks of a file, going by how its own examples fare. */
  private bar(folder: string, confidence: Confidence, own?: Example): { score: number; lead: number } {
    const { share, margin } = STRICTNESS[confidence];
    const trials = this.trialsOf(folder).filter(({ example }) => example !== own);
    const [scores, leads] = [trials.map(({ score }) => score), trials.map(({ lead }) => lead)];
    if (trials.length < 2 || quantile(leads, 0.5) <= 0) return { score: Infinity, lead: Infinity };
    const usual = quantile(scores, 0.5);
    // Forms are so alike that a small lead is sure. Loose prose needs more, and so does a handful of examples.
    const least = (1 - usual) * margin * (usual + 0.5 / trials.length);
    // Where some of its own files score better elsewhere, others' will here. One may be misfiled.
    const noise = -NOISE * quantile(leads, Math.max(0.1, 1 / (leads.length - 1)));
    return {
      score: share * quantile(scores, 0.25),
      lead: Math.max(share * quantile(leads, 0.25), least, noise),
    };
  }

  private trialsOf(folder: string): Trial[] {
    const known = this.trials.get(folder);
    if (known) return known;
    const examples = this.folders.get(folder) ?? [];
    const position = this.names.indexOf(folder);
    const step = Math.max(1, examples.length / MOST_TRIALS);
    const trials = examples
      .filter((_, at) => at % step < 1)
      .map((example) => {
        const scores = this.centroids.scores(this.centroids.vector(example.terms), position);
        const score = scores[position] ?? 0;
        scores[position] = 0;
        return { example, score, lead: score - scores.reduce((a, b) => Math.max(a, b)) };
      });
    this.trials.set(folder, trials);
    return trials;
  }

  /** A folder may hold several kinds of file, and a rare kind is far from their sum. One example then decides. */
  private closeCopy(candidates: Candidate[], confidence: Confidence, own?: Example): Candidate | undefined {
    const { copy } = STRICTNESS[confidence];
    const [first, second] = candidates.toSorted((a, b) => b.similarity - a.similarity);
    if (!first || first.similarity < Math.max(copy, COPY_LEAD * (second?.similarity ?? 0))) return undefined;
    // Where that example has close copies already, this one must be about as close.
    const others = this.folders.get(first.folder)?.filter((each) => each !== own && each !== first.nearest);
    const usual = this.nearest(this.centroids.vector(first.nearest.terms), others ?? [])?.similarity ?? 0;
    return first.similarity >= COPY_SHARE * usual ? first : undefined;
  }

  /** A file that is as near to one that was taken out of a folder as to any that are in it, follows that one. */
  private correct(
    vector: Vector,
    { folder, similarity }: Candidate,
    lessons: readonly Lesson[],
    confidence: Confidence,
  ): Omit<Verdict, 'candidates'> | undefined {
    const found = this.nearest(
      vector,
      lessons.filter(({ wrong }) => wrong === folder),
    );
    if (!found || found.similarity < 0.99 * similarity) return undefined;
    const { path, moved } = found.nearest;
    if (!moved) return { reason: `it is like ${path}, whose filing in ${folder} was undone` };
    const reason = `it is like ${path}, which was moved out of ${folder}`;
    const isSure = isTelling(vector) && found.similarity > Math.max(STRICTNESS[confidence].copy, similarity);
    if (!isSure) return { reason };
    const score = this.centroids.scores(vector)[this.names.indexOf(moved.folder)] ?? 0;
    return { reason, chosen: { folder: moved.folder, score, nearest: moved, similarity: found.similarity } };
  }

  private nearest<T extends { terms: Terms }>(
    vector: Vector,
    others: readonly T[],
  ): { nearest: T; similarity: number } | undefined {
    const similarities = this.centroids.similarities(vector, others);
    const similarity = similarities.reduce((a, b) => Math.max(a, b), 0);
    const nearest = others[similarities.indexOf(similarity)];
    return nearest && { nearest, similarity };
  }
}

/** scan001.pdf has the same few words as scan002.pdf, and is no copy of it for that. */
function isTelling({ terms }: { terms: Terms }): boolean {
  return terms.length >= LEAST_WORDS;
}

function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [below = 0, above = below] = sorted.slice(Math.floor(at));
  return below + (above - below) * (at % 1);
}
