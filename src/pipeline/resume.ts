import { dirname } from 'node:path';
import { inboxOf } from '../config/config.ts';
import { Facts } from '../facts/facts.ts';
import { ARRIVAL_VARIABLES, arrivalValues } from '../facts/variables.ts';
import type { SavedJob } from '../journal/pending.ts';
import { codedError } from '../text/errors.ts';
import type { Desk } from './desk.ts';
import { type Job, ruleOf } from './job.ts';
import { factSources } from './sources.ts';

export function jobOf({ id, due, job }: SavedJob): Job {
  return { ...(job as Job), id, due };
}

/** Hands a saved job back to the runner, to go on from the step where it stopped. */
export async function resume(desk: Desk, job: Job): Promise<void> {
  const { journal, services, runner, config } = desk;
  const { path, sha256 } = job.item;
  runner.active.add(job);
  try {
    const item = await services.disk('refresh', job.item, journal.mounts.all());
    if (!item) throw codedError('EGONE', 'it was taken away before its remaining actions could be done');
    if (sha256 !== null && item.sha256 !== sha256 && inboxOf(config.inboxes, path)) {
      // It is a new version, which the rules take from the top.
      journal.commit(() => journal.jobs.remove(job.id ?? 0));
      runner.active.delete(job);
      desk.progress();
      await desk.reconsider(path);
      return;
    }
    // Only a program of this chain that was cut short may have put another file in its place.
    if (sha256 !== null && item.sha256 !== sha256 && item.stat.ino !== job.item.stat.ino && !job.isRunning) {
      throw codedError('EGONE', 'it was replaced before its remaining actions could be done');
    }
    if (sha256 !== null && item.sha256 !== sha256) job.isAltered = true;
    job.item = item;
    await topUp(desk, job);
    runner.add(job);
  } catch (error) {
    runner.fail(job, error);
  }
}

/** A rule that was edited in the meantime may use facts that were not saved. */
async function topUp({ config, services }: Desk, job: Job): Promise<void> {
  const inbox = config.inboxes.find(({ path }) => path === job.root);
  for (const saved of job.rules) {
    const { values } = saved;
    const needs = (inbox && ruleOf(inbox, saved)?.needs) ?? [];
    const lacking = needs.filter((name) => ARRIVAL_VARIABLES.includes(name) && !(name in values));
    if (!inbox || lacking.length === 0) continue;
    const { path, stat } = job.item;
    const sighting = {
      path,
      stat,
      root: dirname(path),
      event: job.event,
      arrived: job.memory.arrived,
      now: services.now(),
    };
    const file = new Facts(sighting, factSources(inbox, config.categories, services, undefined));
    Object.assign(values, await file.consult(() => arrivalValues(file, lacking)));
  }
}
