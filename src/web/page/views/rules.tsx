import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Explanation } from '../../../operations/explain.ts';
import { printable } from '../../../text/printable.ts';
import type { InboxRules } from '../../rules.ts';
import { useDaemon } from '../connection.ts';
import { type Fetched, useFetched } from '../fetched.ts';
import { Banner } from '../parts/banner.tsx';
import { Choice } from '../parts/choice.tsx';
import { Empty } from '../parts/empty.tsx';
import { Icon } from '../parts/icon.tsx';
import { get, post } from '../request.ts';
import { linkTo, type Parameters } from '../route.ts';
import { capitalised, nameOf, shorten } from '../wording.ts';
import { FilePicker } from './file-picker.tsx';
import { RecordRow } from './record.tsx';
import { RuleCard } from './rule-card.tsx';

export function Rules({ parameters }: { parameters: Parameters }): VNode {
  const { value, error } = useFetched([], (signal) => get('rules', {}, signal));
  const inboxes = value?.inboxes ?? [];
  const inbox = inboxes.find(({ name }) => name === parameters.inbox) ?? inboxes[0];
  return (
    <>
      <h1>Rules</h1>
      {error && !value && <Banner title={capitalised(error)} />}
      {inbox && inboxes.length > 1 && (
        <div class="toolbar">
          <Choice
            label="Inbox"
            options={inboxes.map(({ name }) => [name, printable(name)] as const)}
            value={inbox.name}
            onChange={(name) => location.assign(linkTo('rules', { inbox: name }))}
          />
        </div>
      )}
      {inbox && <RulesOfInbox key={inbox.name} inbox={inbox} file={parameters.file} />}
    </>
  );
}

function RulesOfInbox({ inbox, file }: { inbox: InboxRules; file: string | undefined }): VNode {
  // Explaining may read the whole file, so it is done again for new rules, and not for all news.
  const written = inbox.rules.map(({ name, conditions, steps }) => [name, conditions, steps]);
  const explained = useFetched(
    [file, written],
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
                Every file stays where it lands. Add some under <code>rules</code> in the configuration, and
                they show here when you save it.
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
            />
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
