import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Presets } from '../../../editing.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched } from '../../fetched.ts';
import { Command } from '../../parts/command.tsx';
import { EditingOff } from '../../parts/editing-off.tsx';
import type { Notice } from '../../parts/notices.tsx';
import { get, post } from '../../request.ts';
import { linkTo } from '../../route.ts';
import { capitalised } from '../../wording.ts';

const NONE: Presets['presets'][number] = {
  name: '',
  summary: 'Begin without rules, and write your own.',
  lacking: [],
  path: '',
};

export function NewInbox(): VNode {
  const { about, status } = useDaemon();
  const { value } = useFetched(
    [],
    async (signal) => (about.mayEdit ? get('presets', {}, signal) : undefined),
    { isLive: false },
  );
  const [picked, setPicked] = useState<string>();
  // The preset's folders, until others are typed.
  const [typed, setTyped] = useState<{ path?: string; into?: string }>({});
  const presets = value ? [...value.presets, NONE] : [];
  const preset = presets.find(({ name }) => name === picked) ?? presets[0];
  const folders = { path: preset?.path ?? '', into: preset?.into ?? '', ...typed };
  const add = async (): Promise<Notice> => {
    if (folders.path.trim() === '') throw new Error('name the folder to watch');
    const given = Object.entries({ ...folders, preset: preset?.name }).filter(([, text]) => text);
    const { name, file } = await post('inboxes/add', Object.fromEntries(given));
    location.assign(linkTo('preview', { inbox: name }));
    return { title: `The inbox is saved in ${file}` };
  };
  const folder = (key: 'path' | 'into', label: string, placeholder: string): VNode => (
    <label class="field">
      <b>{label}</b>
      <input
        value={folders[key]}
        placeholder={placeholder}
        spellcheck={false}
        autocapitalize="off"
        onInput={(event) => setTyped({ ...typed, [key]: event.currentTarget.value })}
      />
    </label>
  );
  return (
    <>
      <h1>{status.inboxes.length === 0 ? 'Your first inbox' : 'A new inbox'}</h1>
      {!about.mayEdit && <EditingOff to="add an inbox" />}
      {value && (
        <form class="card draft narrow" onSubmit={(event) => event.preventDefault()}>
          <p class="muted">
            An inbox is a folder whose files intray sorts. It starts paused: you see all that would happen
            before anything moves.
          </p>
          <fieldset>
            <legend>What is it for?</legend>
            {presets.map(({ name, summary }) => (
              <label key={name} class="preset">
                <input
                  type="radio"
                  name="preset"
                  checked={name === preset?.name}
                  onChange={() => setPicked(name)}
                />
                <b>{capitalised(name || 'something else')}</b>
                <span class="muted">{summary}</span>
              </label>
            ))}
          </fieldset>
          {preset?.lacking.map((cause) => (
            <p key={cause} class="warn">
              {cause}. To read scans, do that and then set “ocr: true” in the configuration.
            </p>
          ))}
          {folder('path', 'The folder to watch', '~/Scans')}
          {folder('into', 'Where its files go', 'Into folders within it')}
          <div class="buttons">
            <Command icon="arrow" look="primary" run={add}>
              Add it, and preview
            </Command>
          </div>
        </form>
      )}
    </>
  );
}
