import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plural, printable } from '../../../../text/printable.ts';
import type { Leftovers } from '../../../review.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched } from '../../fetched.ts';
import { Command } from '../../parts/command.tsx';
import { EditingOff } from '../../parts/editing-off.tsx';
import type { Notice } from '../../parts/notices.tsx';
import { get, post, postPaths } from '../../request.ts';
import { linkTo } from '../../route.ts';
import { nameOf, shorten } from '../../wording.ts';
import { retry } from '../file-group.tsx';

interface Props {
  inbox: string;
  into: string;
  files: Leftovers['files'];
  onDecided: (paths: string[]) => void;
}

export function Decisions({ inbox, into, files, onDecided }: Props): VNode {
  const { home, mayEdit } = useDaemon().about;
  const [to, setTo] = useState('');
  const paths = files.map(({ path }) => path);
  const failed = files.flatMap(({ path, error, restored }) => (error !== undefined || restored ? path : []));
  const [first = ''] = paths;
  const once = { isLive: false };
  const suggested = useFetched(
    [first],
    async (signal) => (mayEdit ? post('suggest', { path: first }, signal) : undefined),
    once,
  );
  const completed = useFetched(
    [to],
    async (signal) => (mayEdit ? get('folders', { inbox, q: to }, signal) : undefined),
    once,
  );
  const suggestions = (!suggested.isStale && suggested.value?.folders) || [];

  const done = (notice: Notice): Notice => {
    if (!notice.troubles?.length) setTo('');
    onDecided(notice.troubles?.length ? [] : paths);
    return notice;
  };
  const propose = async (): Promise<undefined> => {
    const { rule } = await post('rules/propose', { inbox, paths, to: to || suggestions[0] });
    location.assign(linkTo('edit', { inbox, rule: JSON.stringify(rule) }));
  };
  const dismiss = async (): Promise<Notice> => ({
    title: `${plural(await postPaths('dismiss', paths), 'file')} dismissed`,
  });
  return (
    <section class="card decisions" aria-label="What to do">
      <h2>{paths.length > 1 ? `${paths.length} files chosen` : <bdi>{nameOf(first)}</bdi>}</h2>
      {mayEdit && (
        <form onSubmit={(event) => event.preventDefault()}>
          <label>
            <span class="muted">Folder in {shorten(into, home)}</span>
            <input
              list="folders"
              value={to}
              autocomplete="off"
              onInput={(event) => setTo(event.currentTarget.value)}
            />
          </label>
          <datalist id="folders">
            {[...new Set([...suggestions, ...(completed.value?.folders ?? [])])].map((folder) => (
              <option key={folder} value={folder} />
            ))}
          </datalist>
          <Command icon="folder" look="primary" run={() => fileAll(paths, to).then(done)}>
            File it
          </Command>
        </form>
      )}
      {suggestions.length > 0 && (
        <p class="actions">
          <span class="muted">Folders with similar files</span>
          {suggestions.map((folder) => (
            <button key={folder} aria-pressed={folder === to} onClick={() => setTo(folder)}>
              {printable(folder)}
            </button>
          ))}
        </p>
      )}
      <p class="actions">
        {mayEdit && (
          <Command icon="rules" run={propose}>
            Always do this…
          </Command>
        )}
        {failed.length > 0 && (
          <Command icon="retry" run={() => retry(failed).then(done)}>
            Retry
          </Command>
        )}
        <Command icon="cross" run={() => dismiss().then(done)}>
          Dismiss
        </Command>
      </p>
      {!mayEdit && <EditingOff to="see what is in a file, and to file it by hand" />}
    </section>
  );
}

async function fileAll(paths: string[], to: string): Promise<Notice> {
  if (to.trim() === '') throw new Error('choose a folder first');
  const troubles: string[] = [];
  for (const path of paths) {
    const why = await post('file', { path, to }).then(
      ({ records }) =>
        records.filter(({ status }) => status !== 'done').map(({ error, reason }) => error ?? reason)[0],
      (error: unknown) => (error as Error).message,
    );
    if (why !== undefined) troubles.push(`${nameOf(path)}: ${why}`);
  }
  const filed = paths.length - troubles.length;
  return {
    title:
      filed > 0 ? `${plural(filed, 'file')} filed in ${to}. Activity can undo that` : 'Nothing was filed',
    troubles,
  };
}
