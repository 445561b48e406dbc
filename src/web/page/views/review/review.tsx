import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { formatSize } from '../../../../text/units.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched, useSettled } from '../../fetched.ts';
import { Banner } from '../../parts/banner.tsx';
import { Empty } from '../../parts/empty.tsx';
import { InboxChoice } from '../../parts/inbox-choice.tsx';
import { Search } from '../../parts/search.tsx';
import { get } from '../../request.ts';
import type { Parameters } from '../../route.ts';
import { capitalised, count, nameOf } from '../../wording.ts';
import { Decisions } from './decisions.tsx';
import { Details } from './details.tsx';

export function Review({ parameters }: { parameters: Parameters }): VNode {
  const { inboxes } = useDaemon().status;
  // The first that has anything to review. It stays chosen when its last file has been dealt with.
  const [first] = useState(inboxes.find(({ counts }) => counts.failed + counts.unmatched > 0) ?? inboxes[0]);
  const inbox = parameters.inbox ?? first?.name ?? '';
  const [text, setText] = useState('');
  return (
    <>
      <h1>Review</h1>
      <div class="toolbar">
        <Search label="Find a file to review" placeholder="Find a file" value={text} onInput={setText} />
        <InboxChoice view="review" chosen={inbox} />
      </div>
      {inboxes.find(({ name }) => name === inbox)?.paused && (
        <p class="muted hint">This inbox is paused: its rules see no new file, and nothing can be filed.</p>
      )}
      <Leftovers key={inbox} inbox={inbox} q={useSettled(text.trim())} />
    </>
  );
}

function Leftovers({ inbox, q }: { inbox: string; q: string }): VNode | null {
  const [decided, setDecided] = useState({ count: 0, paths: [] as string[] });
  const { value, error, isStale } = useFetched([q, decided.count], (signal) =>
    get('review', { inbox, q }, signal),
  );
  const [checked, setChecked] = useState<string[]>([]);
  const [opened, setOpened] = useState<string>();
  const place = useRef(0);
  if (!value) return error ? <Banner title={capitalised(error)} /> : null;
  const files = value.files.filter(({ path }) => !isStale || !decided.paths.includes(path));
  // When the open file goes, the one that takes its place in the list is next.
  const current = files.find(({ path }) => path === opened) ?? files[place.current] ?? files.at(-1);
  if (!current) {
    return (
      <div class="card">
        <Empty
          icon={q ? 'search' : 'check'}
          title={q ? 'No file here has that in its name' : 'Nothing to review'}
        >
          <p>The files that no rule takes show here, and so do those that fail.</p>
        </Empty>
      </div>
    );
  }
  place.current = files.indexOf(current);
  // A file that arrives must not take the place of the one that is being decided on.
  if (opened !== current.path) setOpened(current.path);
  const chosen = files.filter(({ path }) => checked.includes(path));
  const step = (event: KeyboardEvent): void => {
    const row = (event.target as Element).closest('li');
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling }[event.key];
    if (!next) return;
    event.preventDefault();
    next.querySelector('button')?.click();
    next.querySelector<HTMLElement>((event.target as Element).localName)?.focus();
  };
  return (
    <div class="split review">
      <section class="card leftovers" aria-label="Files to review">
        <label class="all">
          <input
            type="checkbox"
            checked={chosen.length === files.length}
            onChange={({ currentTarget }) =>
              setChecked(currentTarget.checked ? files.map(({ path }) => path) : [])
            }
          />
          {files.length < value.count
            ? `These ${files.length} of ${count(value.count)}`
            : `All ${files.length}`}
        </label>
        <ul onKeyDown={step}>
          {files.map(({ path, size, error: failure, companions }) => (
            <li key={path}>
              <input
                type="checkbox"
                aria-label={`Choose ${nameOf(path)}`}
                checked={checked.includes(path)}
                onChange={({ currentTarget }) =>
                  setChecked(
                    currentTarget.checked ? [...checked, path] : checked.filter((other) => other !== path),
                  )
                }
              />
              <button aria-current={path === current.path} onClick={() => setOpened(path)}>
                <bdi>{nameOf(path)}</bdi>
                {companions && <span class="tag">+{companions.length}</span>}
                {failure === undefined ? (
                  <span class="size">{formatSize(size)}</span>
                ) : (
                  <span class="tag bad">failed</span>
                )}
              </button>
            </li>
          ))}
        </ul>
      </section>
      <div>
        <Decisions
          inbox={inbox}
          into={value.into}
          files={chosen.length > 0 ? chosen : [current]}
          onDecided={(paths) => {
            setChecked([]);
            setDecided({ count: decided.count + 1, paths });
          }}
        />
        <Details key={current.path} file={current} />
      </div>
    </div>
  );
}
