import { dirname } from 'node:path';
import { isBlocking } from '../../commit/backoff.ts';
import type { Job } from '../../commit/job.ts';
import { planNext } from '../../commit/plan.ts';
import { destinationsOf, type Inbox } from '../../config/config.ts';
import { laneOf } from '../../disk/mount-table.ts';
import type { Mount } from '../../disk/mounts.ts';
import type { Operation } from '../../disk/operation.ts';
import { groupBy } from '../../text/lists.ts';
import { isWithin } from '../../text/names.ts';
import { localIso } from '../../text/time.ts';
import type { Absence } from './alerts.ts';
import type { Item } from '../items.ts';
import type { Services } from '../services.ts';

// Items that wait for one destination are asked about once, and wake together.

/** The smallest of each group comes first, since it is the first to fit. */
export function blockedGroups(blocked: [Item, Job][]): Map<string, [Item, Job][]> {
  return groupBy(
    blocked.sort(([a], [b]) => a.stat.size - b.stat.size),
    // What is said of a full disk differs with the size of each file.
    ([, { root, trouble }]) =>
      `${root} ${laneOf(trouble?.blockedBy ?? '/')} ${trouble?.error.replace(/^no space.*/s, '') ?? ''}`,
  );
}

export async function isStillBlocked(
  job: Job,
  inbox: Inbox,
  knownMounts: Mount[],
  { disk, now, homeTrash }: Pick<Services, 'disk' | 'now' | 'homeTrash'>,
): Promise<boolean> {
  let operation: Operation = { sources: [job.leader.file], consumes: false };
  try {
    const planned = planNext(job, inbox, localIso(now()));
    if ('works' in planned) operation = planned.works[0]?.operation ?? operation;
  } catch {
    // Its next try says what is wrong.
  }
  const obstacle = await disk('obstacle', operation, {
    reserved: new Map(),
    inUse: new Set(),
    knownMounts,
    homeTrash,
    now: now(),
  });
  return obstacle !== undefined && isBlocking(obstacle);
}

/** The destination as the rules name it, or else its mount. */
export function absenceOf({ trouble, leader }: Job, inbox: Inbox, mounts: Mount[]): Absence {
  const { blockedBy = dirname(leader.file.path), error = '' } = trouble ?? {};
  const around = [...mounts.map(({ point }) => point), ...destinationsOf(inbox).map(({ folder }) => folder)];
  const named = around.find((folder) => isWithin(folder, blockedBy) && error.includes(folder));
  return { inbox, folder: named ?? blockedBy, error };
}
