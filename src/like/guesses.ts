import type { StoredRecord } from '../journal/record.ts';

/** A file that a rule with `like` has filed. */
export interface Guess {
  size: number;
  sha256: string;
  /** Where it came from, or where undo put it. */
  origin: string;
  /** Each place that its chain of actions gave it, in order. */
  targets: string[];
  isUndone: boolean;
}

/** What the journal says that `like` did. */
export class Guesses {
  private readonly byChain = new Map<number, Guess>();
  private readonly byRecord = new Map<number, Guess>();
  private readonly byPath = new Map<string, Guess>();

  get all(): Guess[] {
    return [...this.byChain.values()];
  }

  /** The guess that put a file at this path, unless it was undone. */
  at(path: string): Guess | undefined {
    return this.byPath.get(path);
  }

  /** Takes the records in order. Returns whether this one ends a guess. */
  follow({ record, chain }: StoredRecord): boolean {
    const { id, from, to, size, sha256, status, reason, undoes } = record;
    if (status !== 'done' && status !== 'undone') return false;
    if (undoes !== undefined) {
      const undone = this.byRecord.get(undoes);
      if (!undone) return false;
      undone.isUndone = true;
      undone.origin = to ?? undone.origin;
      for (const path of undone.targets) if (this.byPath.get(path) === undone) this.byPath.delete(path);
      return true;
    }
    let guess = this.byChain.get(chain);
    if (!guess && sha256 !== null && reason?.startsWith('like '))
      this.byChain.set(chain, (guess = { size, sha256, origin: from, targets: [], isUndone: false }));
    if (!guess || to === null) return false;
    const replaces = this.byPath.has(to);
    guess.targets.push(to);
    this.byRecord.set(id, guess);
    this.byPath.set(to, guess);
    return replaces;
  }
}
