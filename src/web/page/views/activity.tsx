import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { InboxStatus } from '../../../operations/status.ts';
import { printable } from '../../../text/printable.ts';
import type { LogRecord } from '../../log.ts';
import { useDaemon } from '../connection.ts';
import { useSettled } from '../fetched.ts';
import { Banner } from '../parts/banner.tsx';
import { Choice } from '../parts/choice.tsx';
import { Empty } from '../parts/empty.tsx';
import { Icon } from '../parts/icon.tsx';
import { Search } from '../parts/search.tsx';
import { linkTo, type Parameters } from '../route.ts';
import { amountOf, capitalised, count, moment, shorten } from '../wording.ts';
import { useFeed } from './feed.ts';
import { RecordRow } from './record.tsx';
import { ConfirmUndo, isUndoable, UndoRecord } from './undo.tsx';

const STATUSES = [
  ['', 'All'],
  ['failed', 'Failed'],
  ['skipped', 'Skipped'],
  ['undone', 'Undone'],
] as const;

export function Activity({ parameters: { inbox, rule } }: { parameters: Parameters }): VNode {
  const [text, setText] = useState('');
  const [status, setStatus] = useState('');
  const [confirming, setConfirming] = useState<number>();
  const q = useSettled(text.trim());
  const { value, error, isStale, older, newer } = useFeed({ q, status, inbox, rule });
  return (
    <>
      <h1>Activity</h1>
      <Summary />
      <div class="toolbar">
        <Search
          label="Search the record"
          placeholder="Where did my file go?"
          value={text}
          onInput={setText}
        />
        {rule && (
          <a class="button" href={linkTo('activity')} title="Show all rules">
            Rule: {printable(rule)}
            <Icon name="cross" />
          </a>
        )}
        <Choice label="Outcome" options={STATUSES} value={status} onChange={setStatus} />
      </div>
      {error && !value && <Banner title={capitalised(error)} />}
      {isStale && q && (
        <p class="searching" role="status">
          Searching…
        </p>
      )}
      <div class="results" aria-busy={isStale}>
        {!isStale && value?.records.length === 0 && <Nothing text={q} isFiltered={Boolean(status || rule)} />}
        {byRun(value?.records ?? []).map((records) => (
          <Run key={records[0].run} records={records} onUndo={() => setConfirming(records[0].run)} />
        ))}
      </div>
      {(older ?? newer) && (
        <div class="paging">
          <button aria-disabled={!newer} onClick={newer}>
            Newer
          </button>
          <button aria-disabled={!older} onClick={older}>
            Older
          </button>
        </div>
      )}
      {confirming !== undefined && <ConfirmUndo run={confirming} onClose={() => setConfirming(undefined)} />}
    </>
  );
}

function Summary(): VNode {
  const { inboxes } = useDaemon().status;
  const sum = (read: (inbox: InboxStatus) => number): number =>
    inboxes.reduce((total, inbox) => total + read(inbox), 0);
  const paused = sum((inbox) => Number(inbox.paused));
  const working = sum(({ counts }) => counts.working);
  const failed = sum(({ counts }) => counts.failed);
  const waiting = sum(({ counts }) => counts.waiting);
  const remark = [
    paused > 0 && (paused === inboxes.length ? 'Paused' : 'Partly paused'),
    working > 0 && `${count(working)} under way`,
    waiting > 0 && 'See why',
  ].find(Boolean);
  return (
    <div class="tiles">
      <a class="card" href={linkTo('chart')}>
        <span>Filed today</span>
        <strong>{count(sum(({ today }) => today.files))}</strong>
        <small>
          {amountOf({ bytes: sum(({ today }) => today.bytes), undone: sum(({ today }) => today.undone) })}
        </small>
      </a>
      <a class="card" href={linkTo('inboxes')}>
        <span>Waiting</span>
        <strong>{count(waiting)}</strong>
        <small>{remark ?? 'All clear'}</small>
      </a>
      <a class="card" href={linkTo('inboxes')}>
        <span>Failed</span>
        <strong class={failed > 0 ? 'bad' : undefined}>{count(failed)}</strong>
        <small>{failed > 0 ? 'See why' : 'All clear'}</small>
      </a>
    </div>
  );
}

type RunRecords = [LogRecord, ...LogRecord[]];

function Run({ records, onUndo }: { records: RunRecords; onUndo: () => void }): VNode {
  const { about } = useDaemon();
  const when = moment(records[0].time);
  return (
    <section class="card run" aria-label={`Run of ${when}`}>
      <header>
        <h2>{capitalised(when)}</h2>
        <span class="muted">{printable([...new Set(records.map(({ inbox }) => inbox))].join(', '))}</span>
        {records.some((record) => isUndoable(record, about)) && (
          <button class="quiet" aria-haspopup="dialog" onClick={onUndo}>
            Undo run…
          </button>
        )}
      </header>
      <ul class="rows">
        {records.map((record) => (
          <RecordRow key={record.id} record={record}>
            {isUndoable(record, about) && <UndoRecord record={record} />}
          </RecordRow>
        ))}
      </ul>
    </section>
  );
}

function Nothing({ text, isFiltered }: { text: string; isFiltered: boolean }): VNode {
  const { status, about } = useDaemon();
  return (
    <div class="card">
      {text || isFiltered ? (
        <Empty icon="search" title={text ? `No record mentions “${printable(text)}”` : 'No such records'}>
          <p>
            {isFiltered ? 'A filter is on, which may hide it.' : 'Try a shorter part of the name.'} A file
            that has not been filed yet is listed under <a href={linkTo('inboxes')}>Inboxes</a>.
          </p>
        </Empty>
      ) : (
        <Empty icon="tray" title="Nothing has been filed yet">
          <p>
            Drop a file into <code>{shorten(status.inboxes[0]?.path ?? '', about.home)}</code>. Where it goes
            shows here at once, and can be undone.
          </p>
        </Empty>
      )}
    </div>
  );
}

function byRun(records: LogRecord[]): RunRecords[] {
  const runs: RunRecords[] = [];
  for (const record of records) {
    const last = runs.at(-1);
    if (last?.[0].run === record.run) last.push(record);
    else runs.push([record]);
  }
  return runs;
}
