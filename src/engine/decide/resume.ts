import { dirname } from 'node:path';
import type { Job } from '../../commit/job.ts';
import { ruleOf } from '../../commit/plan.ts';
import type { Inbox } from '../../config/config.ts';
import type { Mount } from '../../disk/mounts.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import { Facts, type FactSources } from '../../facts/facts.ts';
import { ARRIVAL_VARIABLES, arrivalValues } from '../../facts/variables.ts';
import { codedError } from '../../text/errors.ts';
import type { Verdict } from './decider.ts';

export interface Resuming {
  inbox: Inbox;
  /** Whether the file lies in any inbox. */
  isInInbox: boolean;
  disk: Disk;
  mounts: Mount[];
  sources: FactSources;
  now: number;
}

/** Makes a saved job ready to go on from the step where it stopped. */
export async function resume(job: Job, resuming: Resuming): Promise<Verdict> {
  const started = { type: 'started', job, changesAt: Infinity } as const;
  // Its leader may be in the trash by now, or only name a folder.
  if (job.followUps.length > 0 || job.isMerged) return started;
  const { leader } = job;
  try {
    const file = await resuming.disk('refresh', leader.file, resuming.mounts);
    if (!file) throw codedError('EGONE', 'it was taken away before its remaining actions could be done');
    if (leader.file.sha256 !== null && file.sha256 !== leader.file.sha256) {
      // It is a new version, which the rules take from the top.
      if (resuming.isInInbox) return { type: 'finished' };
      // Only a program of this chain that was cut short may have put another file in its place.
      if (file.stat.ino !== leader.file.stat.ino && !job.isRunning)
        throw codedError('EGONE', 'it was replaced before its remaining actions could be done');
      job.isAltered = true;
    }
    leader.file = file;
    // Outside an inbox, nothing else would bring an edited sidecar after its leader.
    for (const member of resuming.isInInbox ? [] : job.companions)
      member.file = (await resuming.disk('refresh', member.file, resuming.mounts)) ?? member.file;
    await topUp(job, resuming);
    return started;
  } catch (error) {
    return { ...started, error };
  }
}

/** A rule that was edited in the meantime may use facts that were not saved. */
async function topUp(job: Job, { inbox, sources, now }: Resuming): Promise<void> {
  const {
    file: { path, stat },
    memory,
  } = job.leader;
  const file = new Facts(
    { path, stat, root: dirname(path), event: job.event, arrived: memory.arrived, now },
    sources,
  );
  for (const pending of job.rules) {
    const needs = ruleOf(inbox, pending)?.needs ?? [];
    const lacking = needs.filter((name) => ARRIVAL_VARIABLES.includes(name) && !(name in pending.values));
    Object.assign(pending.values, await file.consult(() => arrivalValues(file, lacking)));
  }
}
