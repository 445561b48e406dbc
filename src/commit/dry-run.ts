import { join } from 'node:path';
import type { HashedFile, Outcome } from '../disk/operation.ts';
import { type Choice, prepare } from '../disk/write/prepare.ts';
import { Limiter } from '../disk/limiter.ts';
import { type CommitOptions, surroundingsOf, withParts } from './choices.ts';
import { type Committer, jobsOf, type Result, type Work } from './work.ts';

// Copying more than this to a thread for each batch would take quadratic time.
const MOST_SENT = 10_000;

/** Chooses targets as real work does, on a disk that it only imagines changed. */
export class DryCommitter implements Committer {
  readonly holds = (): boolean => false;
  readonly holdsJob = (): boolean => false;
  readonly recover = (): Promise<string[]> => Promise.resolve([]);
  private readonly foreseen = new Map<string, HashedFile | null>();
  private readonly turn = new Limiter(1);

  constructor(private readonly options: CommitOptions) {}

  commit(works: Work[]): Promise<Result[]> {
    return this.turn.run(async () => {
      const choices = await this.choose(works);
      const [displaced, results] = [[] as Result[], [] as Result[]];
      for (const [index, work] of works.entries()) {
        const choice = choices[index] ?? { status: 'busy' };
        if (choice.status === 'ready' && choice.displaces)
          displaced.push(...(await this.displace(work, choice.target ?? '')));
        results.push(this.imagine(work, choice));
      }
      await this.options.recorder.record([...displaced, ...results]);
      return results;
    });
  }

  private async choose(works: Work[]): Promise<(Choice | Outcome)[]> {
    const { disk } = this.options;
    const requests = works.map(({ operation }) => ({ operation }));
    const around = { ...surroundingsOf(works, this.options), foreseen: this.foreseen };
    const { choices } =
      this.foreseen.size > MOST_SENT ? prepare(requests, around) : await disk('prepare', requests, around);
    return withParts(works, choices, disk);
  }

  private async displace({ operation, purpose }: Work, path: string): Promise<Result[]> {
    const stat = (await this.options.disk('stat', path)) ?? operation.sources[0].stat;
    const work: Work = {
      operation: { sources: [{ path, stat, sha256: null }], to: 'trash', consumes: true },
      purpose: { kind: 'displace', jobs: jobsOf({ purpose }) },
    };
    return (await this.choose([work])).map((choice) => this.imagine(work, choice));
  }

  private imagine(work: Work, choice: Choice | Outcome): Result {
    if (choice.status !== 'ready') return { ...work, outcome: choice };
    const { operation } = work;
    const { sources, consumes, recipe } = operation;
    // What an archive unpacks to is not known without unpacking it.
    const target = choice.target ?? (choice.folder && join(choice.folder, '…'));
    const sha256 = recipe?.kind === 'restore' ? recipe.sha256 : sources[0].sha256;
    const result = target === undefined ? undefined : { ...sources[0], path: target, sha256 };
    if (consumes) for (const { path } of sources) this.foreseen.set(path, null);
    if (choice.target && result) this.foreseen.set(choice.target, result);
    const intent = { operation, token: '', companionTargets: choice.companionTargets };
    return {
      ...work,
      intent,
      outcome: { status: 'done', result, left: sources.map((file) => (consumes ? null : file)) },
    };
  }
}
