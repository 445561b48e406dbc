import { basename, dirname } from 'node:path';
import type { Destination, HashedFile, Operation } from '../disk/operation.ts';
import type { FollowUp, Job, Member } from './job.ts';

// A set takes a step in two parts. The leader goes first, and settles the names of all. What its companions have to
// do is then saved with the job, in the same commit as the leader's record, so no crash can leave the set apart.

type Step = Pick<FollowUp, 'rule' | 'action' | 'operation'> & { follows: boolean };

/** Has the companions do what the leader has done. `targets` are theirs, where it went somewhere. */
export function followLeader(job: Job, step: Step, targets: string[] | undefined): void {
  const { to, recipe, consumes } = step.operation;
  const isShared = typeof to === 'object' ? targets !== undefined : to === 'trash' || !consumes;
  if (!isShared || !['copy', 'link', undefined].includes(recipe?.kind)) return;
  const isReplacing = typeof to === 'object' && ['replace', 'keep_newer'].includes(to.onConflict);
  const keepsName = typeof to === 'object' && to.name === basename(job.leader.file.path);
  job.companions.splice(0).forEach((member, index) => {
    // Where a page gets another name, a folder with the name of its own belongs to another page.
    const replaces = isReplacing && (keepsName || member.ending !== undefined);
    job.followUps.push(followUp(member, step, targets?.[index], replaces ? 'replace' : 'rename'));
  });
}

/** After a merge the leader only names a folder, so its companions alone take each step. */
export function followMerged(job: Job, step: Step, target: string | undefined): void {
  const { mode } = step.operation;
  // The right to enter was added for the folder.
  if (mode !== undefined) step.operation = { ...step.operation, mode: mode & ~0o111 };
  const isBeside = step.operation.recipe?.kind === 'checksum';
  for (const member of job.companions.splice(0)) {
    const own = isBeside ? `${member.file.path}.sha256` : target && target + (member.ending ?? '');
    job.followUps.push(followUp(member, step, own, isBeside ? 'replace' : 'merge'));
  }
}

/** Sends the parts of a folder into the one at `target`. A part that is a folder may be merged in its turn. */
export function followParts(job: Job, folder: Member, step: Step, target: string, parts: HashedFile[]): void {
  for (const file of parts) {
    const name = `/${basename(file.path)}`;
    const memory = { ...folder.memory, facts: undefined };
    const member = { file, origin: file.path, memory, ending: (folder.ending ?? '') + name };
    const next = followUp(member, step, target + name, 'merge');
    job.followUps.push(step.follows ? next : { ...next, keeps: 'neither' });
  }
  if (step.operation.consumes) (job.vacated ??= []).push(folder.file.path);
}

function followUp(
  member: Member,
  step: Step,
  target: string | undefined,
  onConflict: Destination['onConflict'],
): FollowUp {
  const { to, recipe, consumes, mode, patience } = step.operation;
  const operation: Omit<Operation, 'sources'> = { to, recipe, consumes, patience };
  if (typeof to === 'object' && target !== undefined)
    operation.to = { folder: dirname(target), name: basename(target), onConflict, numbering: to.numbering };
  else if (consumes) operation.original = member.original;
  // Who may read a folder may enter it.
  if (mode !== undefined)
    operation.mode = member.file.stat.kind === 'folder' ? mode | ((mode & 0o444) >> 2) : mode;
  return {
    member,
    rule: step.rule,
    action: step.action,
    operation,
    keeps: step.follows ? 'result' : 'source',
  };
}
