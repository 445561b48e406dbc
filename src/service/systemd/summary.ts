import type { InboxStatus, Status } from '../../operations/status.ts';

/** One line for `systemctl status`. Every user of the machine can read it, so it holds only numbers. */
export function summaryOf({ inboxes, problems }: Status): string {
  const part = (label: string, count: (inbox: InboxStatus) => number): string[] => {
    const total = inboxes.reduce((sum, inbox) => sum + count(inbox), 0);
    return total > 0 ? [`${total} ${label}`] : [];
  };
  const states = [
    ...part('paused', ({ paused }) => Number(paused)),
    ...part('unreadable', ({ problem }) => Number(problem !== null)),
  ];
  const files = [
    ...part('under way', ({ counts }) => counts.working),
    ...part('waiting', ({ counts }) => counts.waiting),
    ...part('failed', ({ counts }) => counts.failed),
    ...part('filed today', ({ today }) => today.files),
  ];
  return [
    `Watching ${inboxes.length} ${inboxes.length === 1 ? 'inbox' : 'inboxes'}`,
    states.length > 0 ? ` (${states.join(', ')})` : '',
    files.length > 0 ? `: ${files.join(', ')}` : '',
    problems.length > 0 ? '. The saved configuration is wrong, so the old rules stay' : '',
  ].join('');
}
