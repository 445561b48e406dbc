import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { InboxStatus } from '../../../operations/status.ts';
import { plural } from '../../../text/printable.ts';
import { useDaemon } from '../connection.ts';
import { Command } from '../parts/command.tsx';
import { Icon, type IconName } from '../parts/icon.tsx';
import type { Notice } from '../parts/notices.tsx';
import { postPaths } from '../request.ts';
import { linkTo } from '../route.ts';
import { count, nameOf, shorten } from '../wording.ts';

interface Kind {
  title: string;
  icon: IconName;
  tone: string;
  /** The words on its retry buttons, for one file and for all that are listed. */
  retry?: [one: string, all: string];
}

interface Props {
  kind: keyof typeof KINDS;
  inbox: InboxStatus;
  files: { path: string; why?: string; note?: string }[];
}

const KINDS = {
  failed: { title: 'Failed', icon: 'alert', tone: 'bad', retry: ['Retry', 'Retry all'] },
  waiting: { title: 'Waiting', icon: 'clock', tone: 'warn' },
  restored: {
    title: 'Restored by undo',
    icon: 'undo',
    tone: 'muted',
    retry: ['File again', 'File all again'],
  },
  unmatched: { title: 'No rule acts now', icon: 'file', tone: 'muted' },
} satisfies Record<string, Kind>;

const SHOWN = 5;

/** The files of one inbox that are in one state. */
export function FileGroup({ kind, inbox, files }: Props): VNode | null {
  const { home } = useDaemon().about;
  const [isOpen, setOpen] = useState(false);
  const { title, icon, tone, retry: words }: Kind = KINDS[kind];
  const total = inbox.counts[kind];
  if (total === 0) return null;
  const shown = isOpen ? files : files.slice(0, SHOWN);
  const prefix = `${inbox.path}/`;
  return (
    <section class="group" aria-label={title}>
      <header>
        <h3>{title}</h3>
        <span class="muted">{count(total)}</span>
        {words && files.length > 1 && (
          <Command icon="retry" look="quiet" run={() => retry(files.map(({ path }) => path))}>
            {files.length < total ? `${words[0]}: the first ${files.length}` : words[1]}
          </Command>
        )}
      </header>
      <ul class="rows">
        {shown.map(({ path, why, note }) => (
          <li key={path} class="row">
            <span class={`mark ${tone}`}>
              <Icon name={icon} />
            </span>
            <div class="what">
              <p class="name">
                <bdi>{shorten(path.startsWith(prefix) ? path.slice(prefix.length) : path, home)}</bdi>
              </p>
              {why && <p class={kind === 'failed' ? 'bad' : 'muted'}>{shorten(why, home)}</p>}
              {note && <p class="muted">{note}</p>}
            </div>
            <div class="controls">
              {path.startsWith(prefix) && (
                <a
                  class="button quiet"
                  href={linkTo('rules', { inbox: inbox.name, file: path })}
                  aria-label={`Explain ${nameOf(path)}`}
                >
                  Explain
                </a>
              )}
              {words && (
                <Command icon="retry" label={`${words[0]} ${nameOf(path)}`} run={() => retry([path])}>
                  {words[0]}
                </Command>
              )}
            </div>
          </li>
        ))}
      </ul>
      {shown.length < total && (
        <p class="more">
          {shown.length < files.length ? (
            <button class="quiet" onClick={() => setOpen(true)}>
              Show {files.length - shown.length} more
            </button>
          ) : (
            <span class="muted">{count(total - shown.length)} more are not listed.</span>
          )}
        </p>
      )}
    </section>
  );
}

export async function retry(paths: string[]): Promise<Notice> {
  const due = await postPaths('retry', paths);
  return { title: due > 0 ? `Trying ${plural(due, 'file')} again` : 'Nothing is left to try again' };
}
