import { hash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import type { Job } from '../../commit/job.ts';
import { digestOf, ruleOf } from '../../commit/plan.ts';
import { destinationsOf, type Inbox } from '../../config/config.ts';
import { laneOf } from '../../disk/mount-table.ts';
import { isSilent, type Mount } from '../../disk/mounts.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import type { Journal } from '../../journal/journal.ts';

// What makes the disk and the journal ready for a configuration.

/** Makes the inbox if it should, and asks each of its devices for its mounts. */
export function prepareFolders(inbox: Inbox, disk: Disk): Promise<Mount[]>[] {
  if (inbox.create && !isSilent(inbox.path)) mkdirSync(inbox.path, { recursive: true });
  // Recovery must not take an inbox whose disk is away for one whose files are gone.
  const folders = [...new Set([inbox.path, ...destinationsOf(inbox).map(({ folder }) => folder)])];
  const lanes = new Set(folders.map((folder) => laneOf(folder)));
  return [...lanes].map((lane) =>
    disk(
      'mountsOf',
      folders.filter((folder) => laneOf(folder) === lane),
      inbox.path,
    ),
  );
}

/** Gives the inboxes whose rules have changed since they were last seen. Call it inside a commit. */
export function noteRules(journal: Journal, inboxes: readonly Inbox[]): Inbox[] {
  if (inboxes.some(({ conditions }) => conditions.has('duplicate'))) journal.filed.indexHashes();
  return inboxes.filter((inbox) => {
    const key = `version of rules ${inbox.path}`;
    const before = journal.settings.get(key) ?? lastOfFormat1(journal, inbox);
    journal.settings.set(key, versionOf(inbox));
    return before !== versionOf(inbox);
  });
}

/** A job of format 1 has no options to compare. They are the rule's, if that is sure to be unchanged. */
export function fillDigests(job: Job, inbox: Inbox | undefined, journal: Journal): void {
  const rule = inbox && job.rules[0] && ruleOf(inbox, job.rules[0]);
  if (!rule || job.done.every(({ digest }) => digest)) return;
  // The key of a rule without a name is made from all of it.
  const isUnnamed = (rule.definition as { name?: string }).name === undefined;
  const isSame = lastOfFormat1(journal, inbox) === versionOf(inbox);
  job.done.forEach((finished, index) => {
    const step = rule.steps[index];
    if (step && (isUnnamed || (isSame && finished.digest === null)))
      finished.digest ||= digestOf(rule, step, inbox);
  });
}

function lastOfFormat1({ settings }: Journal, { path }: Inbox): number | undefined {
  return settings.get(`rules ${path}`);
}

function versionOf({ into, rules }: Inbox): number {
  return parseInt(
    hash('sha256', JSON.stringify([into, rules.map(({ definition }) => definition)])).slice(0, 12),
    16,
  );
}
