import { join } from 'node:path';
import type { Item, Outcome } from '../disk/operation.ts';
import { type Choice, prepare } from '../disk/prepare.ts';
import { statItem } from '../disk/stat.ts';
import type { Journal } from '../journal/journal.ts';
import type { Ledger } from './ledger.ts';
import type { Services } from './services.ts';
import type { Executor, Result, Work } from './work.ts';

/** The executor of a dry run. It chooses targets as the real one does, on a disk that it only imagines changed. */
export class Rehearsal implements Executor {
  private readonly foreseen = new Map<string, number | null>();

  constructor(
    private readonly journal: Journal,
    private readonly services: Services,
    private readonly ledger: Ledger,
  ) {}

  holds(): boolean {
    return false;
  }

  recover(): Promise<string[]> {
    return Promise.resolve([]);
  }

  async execute(works: Work[]): Promise<Result[]> {
    const results = new Map<Work, Result>();
    const all: Result[] = [];
    for (let pending = works; pending.length > 0; pending = pending.filter((work) => !results.has(work))) {
      const choices = this.choose(pending);
      for (const [index, work] of pending.entries()) {
        const choice = choices[index];
        if (!choice || choice.status === 'again') continue;
        if (choice.status === 'ready' && choice.displaces)
          all.push(...this.displace(work, choice.target ?? ''));
        const result = this.imagine(work, choice);
        results.set(work, result);
        all.push(result);
      }
    }
    await this.ledger.conclude(all);
    return works.flatMap((work) => results.get(work) ?? []);
  }

  private choose(works: Work[]): (Choice | Outcome)[] {
    const { homeTrash, now } = this.services;
    const around = {
      reserved: new Set<string>(),
      knownMounts: this.journal.mounts.all(),
      homeTrash,
      now: now(),
    };
    return prepare(works, { ...around, foreseen: this.foreseen }).choices;
  }

  private displace({ operation, purpose }: Work, path: string): Result[] {
    if (purpose.kind === 'undo') return [];
    const stat = statItem(path) ?? operation.sources[0].stat;
    const work: Work = {
      operation: { sources: [{ path, stat, sha256: null }], to: 'trash', consumes: true },
      purpose: { kind: 'displace', jobs: purpose.jobs },
    };
    return this.choose([work]).map((choice) => this.imagine(work, choice));
  }

  private imagine(work: Work, choice: Choice | Outcome): Result {
    if (choice.status !== 'ready') return { ...work, outcome: choice };
    const { sources, consumes, recipe } = work.operation;
    // What an archive unpacks to is not known without unpacking it.
    const target = choice.target ?? (choice.folder && join(choice.folder, '…'));
    if (consumes) for (const { path } of sources) this.foreseen.set(path, null);
    if (choice.target) this.foreseen.set(choice.target, sources[0].stat.mtime);
    const sha256 = recipe?.kind === 'restore' ? recipe.sha256 : sources[0].sha256;
    const result: Item | undefined =
      target === undefined ? undefined : { ...sources[0], path: target, sha256 };
    return {
      ...work,
      outcome: { status: 'done', result, left: sources.map((item) => (consumes ? null : item)) },
    };
  }
}
