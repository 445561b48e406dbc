import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Written } from '../../../editor/editor.ts';
import type { Explanation } from '../../../operations/explain.ts';
import { printable } from '../../../text/printable.ts';
import type { InboxRules } from '../../rules.ts';
import { useDaemon } from '../connection.ts';
import { type Fetched, useFetched } from '../fetched.ts';
import { Banner } from '../parts/banner.tsx';
import { Command } from '../parts/command.tsx';
import { EditingOff } from '../parts/editing-off.tsx';
import { Empty } from '../parts/empty.tsx';
import { Icon } from '../parts/icon.tsx';
import { InboxChoice } from '../parts/inbox-choice.tsx';
import type { Notice } from '../parts/notices.tsx';
import { get, post } from '../request.ts';
import { linkTo, type Parameters } from '../route.ts';
import { capitalised, nameOf, shorten } from '../wording.ts';
import { RuleControls } from './editor/controls.tsx';
import { FilePicker } from './file-picker.tsx';
import { RecordRow } from './record.tsx';
import { RuleCard } from './rule-card.tsx';

export function Rules({ parameters }: { parameters: Parameters }): VNode {
  const { mayEdit, home } = useDaemon().about;
  const [saves, setSaves] = useState(0);
  const onSaved = (): void => setSaves(saves + 1);
  // Together, so that the buttons are always for the rules that are shown.
  const { value, error } = useFetched([mayEdit, saves], (signal) =>
    Promise.all([
      get('rules', {}, signal),
      mayEdit ? get('rules/written', {}, signal).catch((refusal: unknown) => refusal as Error) : undefined,
    ]),
  );
  const [{ inboxes = [] } = {}, answer] = value ?? [];
  const written = answer instanceof Error ? undefined : answer;
  const restore = async (): Promise<Notice> => {
    const { file } = await post('rules/restore', { version: written?.version }).finally(onSaved);
    return { title: `${file} is as it was before the last save` };
  };
  const inbox = inboxes.find(({ name }) => name === parameters.inbox) ?? inboxes[0];
  return (
    <>
      <h1>Rules</h1>
      {error && !value && <Banner title={capitalised(error)} />}
      {answer instanceof Error && <Banner title={capitalised(shorten(answer.message, home))} />}
      {inbox && (
        <>
          <div class="toolbar">
            <InboxChoice view="rules" chosen={inbox.name} />
            <p class="actions">
              {mayEdit && (
                <a class="button" href={linkTo('edit', { inbox: inbox.name })}>
                  <Icon name="plus" />
                  Add a rule
                </a>
              )}
              <a class="button" href={linkTo('preview', { inbox: inbox.name })}>
                <Icon name="eye" />
                Preview
              </a>
              {written?.restorable && (
                <Command icon="undo" run={restore}>
                  Undo the last save
                </Command>
              )}
            </p>
            {!mayEdit && <EditingOff to="change the rules" />}
          </div>
          <RulesOfInbox
            key={inbox.name}
            inbox={inbox}
            file={parameters.file}
            written={written}
            onSaved={onSaved}
          />
        </>
      )}
    </>
  );
}

interface Props {
  inbox: InboxRules;
  file?: string;
  written?: Written;
  onSaved: () => void;
}

function RulesOfInbox({ inbox, file, written, onSaved }: Props): VNode {
  // Explaining may read the whole file, so it is done again for new rules, and not for all news.
  const current = inbox.rules.map(({ name, enabled, conditions, steps }) => [
    name,
    enabled,
    conditions,
    steps,
  ]);
  const explained = useFetched(
    [file, current],
    async (signal) => (file === undefined ? undefined : post('explain', { path: file }, signal)),
    { isLive: false },
  );
  const traces = explained.isStale ? undefined : explained.value?.rules;
  return (
    <div class="split">
      <FilePicker inbox={inbox} chosen={file} />
      <div>
        {file !== undefined && <Outcome inbox={inbox.name} file={file} explained={explained} />}
        {inbox.rules.length === 0 && (
          <div class="card">
            <Empty icon="rules" title="This inbox has no rules">
              <p>
                Every file stays where it lands. Add a rule here, or under <code>rules</code> in the
                configuration.
              </p>
            </Empty>
          </div>
        )}
        <ol class="rules" aria-label="Rules, in the order in which they are tried">
          {inbox.rules.map((rule, index) => (
            <RuleCard
              key={rule.name}
              number={index + 1}
              inbox={inbox.name}
              rule={rule}
              trace={traces?.find((trace) => trace.rule === rule.name)}
            >
              {written && (
                <RuleControls
                  inbox={inbox.name}
                  name={rule.name}
                  isEnabled={rule.enabled}
                  onSaved={onSaved}
                  written={written}
                />
              )}
            </RuleCard>
          ))}
        </ol>
      </div>
    </div>
  );
}

interface OutcomeProps {
  inbox: string;
  file: string;
  explained: Fetched<Explanation | undefined>;
}

function Outcome({ inbox, file, explained: { value, error, isStale } }: OutcomeProps): VNode {
  const { home } = useDaemon().about;
  const card = useRef<HTMLElement>(null);
  useEffect(() => card.current?.scrollIntoView({ block: 'nearest' }), [file, isStale]);
  const explanation = isStale ? undefined : value;
  return (
    <section ref={card} class="card outcome" aria-label="Explanation" aria-live="polite">
      <header>
        <h2>
          What would happen to <bdi>{nameOf(file)}</bdi>
        </h2>
        <a class="button quiet" href={linkTo('rules', { inbox })} aria-label="Close the explanation">
          <Icon name="cross" />
        </a>
      </header>
      {isStale && <p class="muted">Reading the file…</p>}
      {error && <p class="bad">{capitalised(shorten(error, home))}. It may have been filed meanwhile.</p>}
      {explanation?.waits.map((reason) => (
        <p key={reason} class="warn">
          Not taken now: {shorten(reason, home)}.
        </p>
      ))}
      {explanation?.date && (
        <p class="muted">
          Its date is {explanation.date.date}, from {printable(explanation.date.origin)}.
        </p>
      )}
      {explanation?.plan.length === 0 && <p>Nothing would be done: the file stays.</p>}
      <ul class="rows">
        {explanation?.plan.map((record, index) => (
          <RecordRow key={index} record={record} />
        ))}
      </ul>
    </section>
  );
}
