import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { UndoSelection } from '../../../operations/undo.ts';
import { plural, printable } from '../../../text/printable.ts';
import type { About } from '../../api.ts';
import type { LogRecord } from '../../log.ts';
import { useDaemon } from '../connection.ts';
import { useFetched } from '../fetched.ts';
import { Command } from '../parts/command.tsx';
import type { Notice } from '../parts/notices.tsx';
import { get, post } from '../request.ts';
import { capitalised, count, nameOf } from '../wording.ts';

const COUNTED = 1000;
const NAMED = 5;

export function isUndoable({ status, action }: LogRecord, { undoable }: About): boolean {
  return status === 'done' && undoable.includes(action);
}

export function UndoRecord({ record: { id, action, from } }: { record: LogRecord }): VNode {
  return (
    <Command
      icon="undo"
      look="quiet"
      label={`Undo ${action} of ${nameOf(from)}`}
      run={() => undo({ ids: [id] })}
    >
      Undo
    </Command>
  );
}

/** Asks the daemon what the run holds, as a search or the page's end may hide most of it. */
export function ConfirmUndo({ run, onClose }: { run: number; onClose: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const close = (): void => dialog.current?.close();
  const known = useDaemon().status.inboxes;
  const { value, error } = useFetched([run], async (signal) => {
    const page = await get('log', { run, status: 'done', limit: COUNTED }, signal);
    // A long run may reach into inboxes that its last records do not name.
    const asked = (page.next ? known : []).map(({ name }) =>
      get('log', { run, status: 'done', inbox: name, limit: 1 }, signal),
    );
    return { ...page, others: (await Promise.all(asked)).flatMap(({ records }) => records) };
  });
  const actions = value?.records.filter(({ action }) => action !== 'undo') ?? [];
  const names = [...new Set(actions.map(({ from }) => nameOf(from)))];
  const inboxes = [
    ...new Set([...actions, ...(value?.others ?? [])].map(({ inbox }) => printable(inbox))),
  ].sort();
  const amount = `${value?.next ? 'more than ' : ''}${plural(actions.length, 'action')}`;
  return (
    <dialog ref={dialog} aria-labelledby="confirm-title" onClose={onClose}>
      <h2 id="confirm-title">Undo this run?</h2>
      {error && <p class="bad">{capitalised(error)}</p>}
      {value && (
        <p>
          That takes back {amount} in {inboxes.length === 1 ? 'the inbox' : 'the inboxes'}{' '}
          <strong>{inboxes.join(', ')}</strong>, on these files:
        </p>
      )}
      <ul class="names">
        {names.slice(0, NAMED).map((name) => (
          <li key={name}>{name}</li>
        ))}
        {names.length > NAMED && <li class="muted">and others</li>}
      </ul>
      <p class="muted">
        Files go back where they came from, and stay until you file them again. Nothing is overwritten, and a
        file that has changed since is left where it is.
      </p>
      <div class="buttons">
        <button onClick={close}>Cancel</button>
        <Command icon="undo" look="primary" run={() => undo({ run }).finally(close)}>
          Undo run
        </Command>
      </div>
    </dialog>
  );
}

async function undo(selection: UndoSelection): Promise<Notice> {
  const { records, passedOver } = await post('undo', selection);
  const left = records.filter(({ status }) => status !== 'done');
  const done = records.length - left.length;
  const remarks = [...left, ...records.filter(({ status, warning }) => status === 'done' && warning)].map(
    ({ from, to, error, reason, warning }) => `${nameOf(to ?? from)}: ${error ?? reason ?? warning ?? ''}`,
  );
  const lasting = [...new Set(passedOver.map(({ action }) => action))];
  const title = done === 0 ? 'Nothing was undone' : `${plural(done, 'action')} undone`;
  return {
    title: done > 0 && left.length > 0 ? `${title}, ${count(left.length)} not` : title,
    troubles: [
      ...remarks.slice(0, NAMED),
      ...(remarks.length > NAMED
        ? [`${count(remarks.length - NAMED)} more are listed in the activity.`]
        : []),
      ...lasting.map((action) => `What “${action}” did cannot be undone, and stands.`),
    ],
  };
}
