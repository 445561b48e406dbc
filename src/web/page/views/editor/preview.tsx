import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Draft } from '../../../../editor/editor.ts';
import type { ActionRecord } from '../../../../journal/record.ts';
import { plural, printable } from '../../../../text/printable.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched, useSettled } from '../../fetched.ts';
import { Banner } from '../../parts/banner.tsx';
import { Command } from '../../parts/command.tsx';
import type { Notice } from '../../parts/notices.tsx';
import { post } from '../../request.ts';
import { linkTo, type Parameters } from '../../route.ts';
import { capitalised, count, nameOf, shorten } from '../../wording.ts';
import { RecordRow } from '../record.tsx';

const NEXT_KEY_MS = 20;
const FIRST_FILES = 12;

/** All that an inbox would do by its rules as they are. */
export function InboxPreview({ parameters: { inbox = '' } }: { parameters: Parameters }): VNode {
  const { status, about } = useDaemon();
  const isPaused = status.inboxes.find(({ name }) => name === inbox)?.paused;
  const { value, error } = useFetched([inbox], (signal) => post('preview', { inbox }, signal));
  const start = async (): Promise<Notice> => {
    await post('resume', { inbox });
    location.assign(linkTo('activity'));
    return { title: `${inbox} takes files now` };
  };
  return (
    <>
      <h1>What {printable(inbox)} would do</h1>
      <div class="toolbar">
        <p class="muted hint">
          {isPaused
            ? 'The inbox is paused: nothing moves until you start it.'
            : 'This preview changes nothing.'}
        </p>
        <p class="actions">
          <a class="button" href={linkTo('rules', { inbox })}>
            See the rules
          </a>
          {isPaused && value && (
            <Command icon="play" look="primary" run={start}>
              Start filing
            </Command>
          )}
        </p>
      </div>
      {error && <Banner title={capitalised(shorten(error, about.home))} />}
      {!value && !error && <p class="muted">Reading the inbox…</p>}
      {value && (
        <section class="card planned">
          <h2>
            {value.records.length > 0
              ? plural(value.records.length, 'action')
              : 'No rule would act on a file that is there now'}
          </h2>
          <Some rows={value.records} step={100} />
        </section>
      )}
    </>
  );
}

/** Follows the draft as it is typed. `error` is why there is no draft to try. */
export function DraftPreview({ draft, error }: { draft: Draft; error?: string }): VNode {
  const { home } = useDaemon().about;
  const json = useSettled(JSON.stringify(draft), NEXT_KEY_MS);
  const [limit, setLimit] = useState(FIRST_FILES);
  const fetched = useFetched([json, limit], (signal) =>
    post('preview', { ...(JSON.parse(json) as Draft), limit }, signal),
  );
  const refusal = error ?? fetched.error;
  const { records = [], draft: tried } = refusal === undefined ? (fetched.value ?? {}) : {};
  const own = records.filter(({ rule }) => rule === tried?.name);
  const [taken, earlier] = [true, false].map(
    (isOwn) => tried?.matches.filter(({ rule }) => (rule === tried.name) === isOwn) ?? [],
  );
  const plain = (path: string, words: string): VNode => (
    <li key={path} class="row">
      <div class="what">
        <p class="name">
          <bdi>{nameOf(path)}</bdi>
        </p>
        <p class="muted">{words}</p>
      </div>
    </li>
  );
  return (
    <section class="card planned results" aria-label="Preview" aria-busy={fetched.isStale}>
      <div role="status">
        <h2>
          {refusal
            ? 'This rule cannot be saved yet'
            : taken && tried
              ? `It would take ${plural(taken.length, 'file')}`
              : 'Trying the rule…'}
        </h2>
        {[...new Set(refusal?.split('\n'))].map((line) =>
          line.startsWith('this is empty') ? (
            <p key={line} class="muted">
              Fill in or remove what is empty, and the files that it would take show here.
            </p>
          ) : (
            <p key={line} class="bad">
              {capitalised(shorten(line, home))}
            </p>
          ),
        )}
        {tried?.problems.map(({ severity, message, file, line }) => (
          <p key={`${line} ${message}`} class={severity === 'error' ? 'bad' : 'warn'}>
            {capitalised(shorten(message, home))} ({nameOf(file)}:{line})
          </p>
        ))}
        {tried?.problems.length === 0 && <p class="muted">“intray check” finds nothing wrong.</p>}
      </div>
      <ul class="rows">
        {own.map((record, index) => (
          <RecordRow key={index} record={record} />
        ))}
        {own.length === 0 && taken?.slice(0, limit).map(({ path }) => plain(path, 'Stays where it is'))}
      </ul>
      <More left={(taken?.length ?? 0) - limit} onClick={() => setLimit(limit * 5)} />
      {earlier && earlier.length > 0 && (
        <>
          <h2>An earlier rule takes {plural(earlier.length, 'file')} first</h2>
          <Some
            rows={earlier.map(({ path, rule }) => plain(path, `Taken by “${printable(rule)}”`))}
            step={6}
          />
        </>
      )}
    </section>
  );
}

function Some({ rows, step }: { rows: (ActionRecord | VNode)[]; step: number }): VNode {
  const [shown, setShown] = useState(step);
  return (
    <>
      <ul class="rows">
        {rows
          .slice(0, shown)
          .map((row, index) => ('action' in row ? <RecordRow key={index} record={row} /> : row))}
      </ul>
      <More left={rows.length - shown} onClick={() => setShown(shown * 5)} />
    </>
  );
}

function More({ left, onClick }: { left: number; onClick: () => void }): VNode | null {
  return left <= 0 ? null : (
    <p class="more">
      <button class="quiet" onClick={onClick}>
        Show more of the other {count(left)}
      </button>
    </p>
  );
}
