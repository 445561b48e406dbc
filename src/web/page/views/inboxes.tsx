import type { VNode } from 'preact';
import type { InboxStatus } from '../../../operations/status.ts';
import { plural, printable } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import { useDaemon } from '../connection.ts';
import { Banner } from '../parts/banner.tsx';
import { Command } from '../parts/command.tsx';
import { Icon } from '../parts/icon.tsx';
import type { Notice } from '../parts/notices.tsx';
import { post } from '../request.ts';
import { linkTo } from '../route.ts';
import { amountOf, capitalised, count, moment, shorten } from '../wording.ts';
import { FileGroup } from './file-group.tsx';

export function Inboxes(): VNode {
  const { status, about } = useDaemon();
  return (
    <>
      <h1>Inboxes</h1>
      {status.problems.length > 0 && (
        <Banner title="The saved configuration is wrong, so the old rules are in force">
          <pre>{status.problems.map((line) => shorten(line, about.home)).join('\n')}</pre>
          <p>Mend it and save it, and it is read again.</p>
        </Banner>
      )}
      {status.inboxes.map((inbox) => (
        <InboxCard key={inbox.path} inbox={inbox} />
      ))}
      {about.mayEdit && (
        <a class="button" href={linkTo('new')}>
          <Icon name="plus" />
          Add an inbox
        </a>
      )}
    </>
  );
}

function InboxCard({ inbox }: { inbox: InboxStatus }): VNode {
  const { home } = useDaemon().about;
  const { name, path, paused, problem } = inbox;
  const [tone, state] = stateOf(inbox);
  const verb = paused ? 'Resume' : 'Pause';
  const toggle = async (): Promise<Notice> => {
    await post(paused ? 'resume' : 'pause', { inbox: name });
    return { title: paused ? `${name} takes files again` : `${name} is paused. New files wait in it` };
  };
  return (
    <section class="card inbox" aria-label={printable(name)}>
      <header>
        <div>
          <h2>
            {printable(name)} <span class={`tag ${tone}`}>{state}</span>
          </h2>
          <p class="muted">{shorten(path, home)}</p>
        </div>
        <p class="actions">
          <a
            class="button quiet"
            href={linkTo('preview', { inbox: name })}
            aria-label={`Preview ${printable(name)}`}
          >
            Preview
          </a>
          <Command
            icon={paused ? 'play' : 'pause'}
            look={paused ? 'primary' : undefined}
            label={`${verb} ${printable(name)}`}
            run={toggle}
          >
            {verb}
          </Command>
        </p>
      </header>
      <Figures inbox={inbox} />
      {problem === null ? (
        <Files inbox={inbox} />
      ) : (
        <>
          <Banner title={capitalised(shorten(problem, home))}>
            <p>Filing goes on by itself once the folder can be read again.</p>
          </Banner>
          {inbox.counts.failed + inbox.counts.waiting > 0 && <Files inbox={inbox} />}
        </>
      )}
    </section>
  );
}

function Figures({ inbox: { today, total, space, schedules } }: { inbox: InboxStatus }): VNode {
  const { home } = useDaemon().about;
  const figures = [
    ['Filed today', plural(today.files, 'file'), amountOf(today)],
    ['In all', plural(total.files, 'file'), amountOf(total)],
    ...space.map(({ folder, free, total: whole }) => [
      'Free space',
      `${formatSize(free)} of ${formatSize(whole)}`,
      shorten(folder, home),
    ]),
    ...schedules.map(({ rule, next }) => ['Next run', capitalised(moment(next)), printable(rule)]),
  ];
  return (
    <dl class="figures">
      {figures.map(([label, value, detail], index) => (
        <div key={index}>
          <dt>{label}</dt>
          <dd>{value}</dd>
          <dd class="detail">{detail}</dd>
        </div>
      ))}
    </dl>
  );
}

function Files({ inbox }: { inbox: InboxStatus }): VNode {
  const { counts, waiting, staying } = inbox;
  const failed = inbox.failed.map(({ path, error, tries, next }) => ({
    path,
    why: error,
    note: `Tried ${tries === 1 ? 'once' : `${tries} times`}. ${next ? `Next try ${moment(next)}.` : 'It is not tried again unless you ask.'}`,
  }));
  // The restored ones are listed first.
  const paths = staying.map(({ path }) => ({ path }));
  const [restored, unmatched] = [paths.slice(0, counts.restored), paths.slice(counts.restored)];
  return (
    <>
      <FileGroup kind="failed" inbox={inbox} files={failed} />
      <FileGroup kind="waiting" inbox={inbox} files={waiting} />
      <FileGroup kind="restored" inbox={inbox} files={restored} />
      <FileGroup kind="unmatched" inbox={inbox} files={unmatched} />
      {Object.values(counts).every((each) => each === 0) && (
        <p class="all-clear">
          <Icon name="check" /> Nothing waits, and nothing has failed.
        </p>
      )}
      {counts.working > 0 && (
        <p class="all-clear">
          <Icon name="activity" /> {count(counts.working)} being filed now.
        </p>
      )}
    </>
  );
}

function stateOf({ problem, paused, watch }: InboxStatus): [tone: string, state: string] {
  if (problem !== null) return ['bad', 'Unreadable'];
  return paused ? ['warn', 'Paused'] : ['good', watch === 'events' ? 'Watching' : 'Polling'];
}
