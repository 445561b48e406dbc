import type { ComponentChildren, VNode } from 'preact';
import type { ActionRecord, Status } from '../../../journal/record.ts';
import { printable } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import { useDaemon } from '../connection.ts';
import { Icon, type IconName } from '../parts/icon.tsx';
import { capitalised, folderOf, moment, nameOf, shorten } from '../wording.ts';

const ACTIONS: Record<string, [icon: IconName, done: string]> = {
  checksum: ['check', 'Checksum written'],
  chmod: ['key', 'Permissions set'],
  compress: ['box', 'Compressed'],
  copy: ['copy', 'Copied'],
  delete: ['trash', 'Deleted for good'],
  extract: ['box', 'Unpacked'],
  link: ['copy', 'Linked'],
  move: ['folder', 'Moved'],
  notify: ['send', 'Notification shown'],
  rename: ['pencil', 'Renamed'],
  run: ['play', 'Program run'],
  trash: ['trash', 'Put in the trash'],
  undo: ['undo', 'Restored'],
  webhook: ['send', 'Posted'],
};

const TONES: Record<Status, string> = {
  done: 'good',
  planned: 'good',
  skipped: 'warn',
  failed: 'bad',
  undone: 'muted',
};

export function RecordRow({
  record,
  children,
}: {
  record: ActionRecord;
  children?: ComponentChildren;
}): VNode {
  const { home } = useDaemon().about;
  const { time, inbox, action, status, from, to, rule, size, error, reason, warning } = record;
  const icon = status === 'failed' ? 'alert' : (ACTIONS[action]?.[0] ?? 'file');
  const remark = [error ?? reason, warning].filter(Boolean).join('; ');
  return (
    <li class="row record">
      <span class={`mark ${action === 'undo' && status === 'done' ? 'muted' : TONES[status]}`}>
        <Icon name={icon} />
      </span>
      <div class="what">
        <p class="name" title={shorten(from, home)}>
          <bdi>{nameOf(from)}</bdi>
          {status === 'undone' && <span class="tag">undone</span>}
        </p>
        <p class="muted" title={`${capitalised(moment(time))}, in ${printable(inbox)}`}>
          {verbOf(record)}
          {to !== null && action !== 'trash' && (
            <>
              {' to '}
              <bdi class="path">{shorten(nameOf(to) === nameOf(from) ? folderOf(to) : to, home)}</bdi>
            </>
          )}
        </p>
        {remark && <p class={error ? 'bad' : 'warn'}>{shorten(remark, home)}</p>}
      </div>
      <p class="facts">
        {rule !== null && <span class="tag">{printable(rule)}</span>}
        <span class="size">{formatSize(size)}</span>
      </p>
      <div class="controls">{children}</div>
    </li>
  );
}

function verbOf({ action, status, to }: ActionRecord): string {
  if (status === 'failed') return `${capitalised(action)} failed`;
  if (status === 'skipped') return `${capitalised(action)} skipped`;
  if (status === 'planned') return action === 'delete' ? 'Delete for good' : capitalised(action);
  if (action === 'undo' && to === null) return 'Taken back';
  return ACTIONS[action]?.[1] ?? capitalised(action);
}
