import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { printable } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import type { InboxRules } from '../../rules.ts';
import { useDaemon } from '../connection.ts';
import { useFetched, useSettled } from '../fetched.ts';
import { Search } from '../parts/search.tsx';
import { get } from '../request.ts';
import { linkTo } from '../route.ts';
import { count, shorten } from '../wording.ts';

// Each is a stop for Tab on the way to the rules.
const SHOWN = 8;

export function FilePicker({ inbox, chosen }: { inbox: InboxRules; chosen: string | undefined }): VNode {
  const { home } = useDaemon().about;
  const [text, setText] = useState('');
  const q = useSettled(text.trim());
  const { value } = useFetched([q], (signal) => get('files', { inbox: inbox.name, q }, signal));
  const isEmpty = value?.count === 0 && q === '';
  return (
    <aside class="card picker" aria-label="Explain a file">
      <h2>Explain a file</h2>
      {isEmpty ? (
        <p class="muted">
          There is no file in <code>{shorten(inbox.path, home)}</code>. To try one without it being filed,{' '}
          <a href={linkTo('inboxes')}>pause the inbox</a> and drop it in.
        </p>
      ) : (
        <>
          <p class="muted">See what each rule makes of it. Nothing is changed.</p>
          <Search label="Find a file in the inbox" placeholder="Find a file" value={text} onInput={setText} />
        </>
      )}
      <ul>
        {value?.files.slice(0, SHOWN).map(({ path, size }) => (
          <li key={path}>
            <a href={linkTo('rules', { inbox: inbox.name, file: path })} aria-current={path === chosen}>
              <bdi>{printable(path.slice(inbox.path.length + 1))}</bdi>
              <span class="size">{formatSize(size)}</span>
            </a>
          </li>
        ))}
      </ul>
      {value && value.count > SHOWN && (
        <p class="muted">{count(value.count - SHOWN)} more: search for them.</p>
      )}
      {value?.count === 0 && !isEmpty && <p class="muted">No file here has that in its name.</p>}
    </aside>
  );
}
