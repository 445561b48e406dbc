import type { Outcome } from '../disk/operation.ts';
import type { Disk } from '../disk/worker/tasks.ts';
import type { Choice, Surroundings } from '../disk/write/prepare.ts';
import type { Journal } from '../journal/journal.ts';
import { childOf } from '../text/names.ts';
import type { Job } from './job.ts';
import type { Recorder } from './record/recorder.ts';
import type { Work } from './work.ts';

// What real work and a dry run share in choosing targets.

export interface CommitOptions {
  journal: Journal;
  recorder: Recorder;
  disk: Disk;
  now: () => number;
  homeTrash: string;
  once: boolean;
  /** All that are under way, or wait for a retry. */
  jobs: () => Iterable<Job>;
}

export function surroundingsOf(works: readonly Work[], options: CommitOptions): Surroundings {
  const own = new Set(works.map(({ purpose }) => purpose.kind === 'follow-up' && purpose.followUp));
  const mayReplace = works.some(
    ({ operation: { to } }) => typeof to === 'object' && to.onConflict !== 'rename',
  );
  const [reserved, inUse] = [new Map<string, string | null>(), new Set<string>()];
  for (const job of options.jobs()) {
    // The names that a leader has chosen for its companions stay theirs.
    for (const followUp of job.followUps) {
      const { to } = followUp.operation;
      if (typeof to === 'object' && to.onConflict === 'rename' && !own.has(followUp))
        reserved.set(childOf(to.folder, to.name ?? ''), followUp.member.file.sha256);
    }
    // A job that waits for others does not count, or two could wait for each other.
    if (mayReplace && job.started && job.progress === 'goes on') inUse.add(job.leader.file.path);
  }
  return {
    reserved,
    inUse,
    knownMounts: options.journal.mounts.all(),
    homeTrash: options.homeTrash,
    now: options.now(),
  };
}

/** Fills in the parts of each folder that is to be merged. That reads all of it, so it is not done while choosing. */
export async function withParts(
  works: Work[],
  choices: (Choice | Outcome)[],
  disk: Disk,
): Promise<(Choice | Outcome)[]> {
  for (const [index, choice] of choices.entries()) {
    const source = works[index]?.operation.sources[0];
    if (choice.status === 'merge' && source)
      choices[index] = await disk('split', source, choice.target ?? '');
  }
  return choices;
}
