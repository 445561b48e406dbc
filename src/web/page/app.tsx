import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Status } from '../../operations/status.ts';
import { DaemonContext, useConnection } from './connection.ts';
import { Banner } from './parts/banner.tsx';
import { Icon, type IconName } from './parts/icon.tsx';
import { Notices } from './parts/notices.tsx';
import { linkTo, type Parameters, useRoute } from './route.ts';
import { Activity } from './views/activity.tsx';
import { Chart } from './views/chart.tsx';
import { Editor } from './views/editor/editor.tsx';
import { NewInbox } from './views/editor/new-inbox.tsx';
import { InboxPreview } from './views/editor/preview.tsx';
import { Gone, Locked } from './views/gate.tsx';
import { Inboxes } from './views/inboxes.tsx';
import { Review } from './views/review/review.tsx';
import { Rules } from './views/rules.tsx';
import { capitalised, count } from './wording.ts';

interface View {
  name: string;
  /** Those with an icon are in the navigation; the others belong `under` one of them. */
  icon?: IconName;
  under?: string;
  Content: (props: { parameters: Parameters }) => VNode;
}

const NEW_INBOX: View = { name: 'new', under: 'inboxes', Content: NewInbox };

const VIEWS: [View, ...View[]] = [
  { name: 'activity', icon: 'activity', Content: Activity },
  { name: 'review', icon: 'eye', Content: Review },
  { name: 'inboxes', icon: 'tray', Content: Inboxes },
  { name: 'chart', icon: 'chart', Content: Chart },
  { name: 'rules', icon: 'rules', Content: Rules },
  { name: 'edit', under: 'rules', Content: Editor },
  { name: 'preview', under: 'inboxes', Content: InboxPreview },
  NEW_INBOX,
];

export function App(): VNode | null {
  const [attempt, setAttempt] = useState(0);
  const { state, daemon, error = '' } = useConnection(attempt);
  const route = useRoute();
  const isFirstRun = daemon?.status.inboxes.length === 0;
  const view = isFirstRun ? NEW_INBOX : (VIEWS.find(({ name }) => name === route.view) ?? VIEWS[0]);
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${capitalised(view.under ?? view.name)} · intray`;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [view]);

  if (state === 'locked') return <Locked onToken={() => setAttempt(attempt + 1)} />;
  if (!daemon) return state === 'gone' ? <Gone error={error} /> : null;
  return (
    <DaemonContext.Provider value={daemon}>
      <header class="side">
        <a class="brand" href={linkTo('activity')}>
          <img src="icon.svg" alt="" width={28} height={28} />
          intray
        </a>
        <Navigation current={view} status={daemon.status} />
        <p class="connection">
          <span class={`dot ${state === 'live' ? 'good' : 'bad'}`} />
          {state === 'live' ? 'Live' : 'Offline'}
          <span class="version">{daemon.about.version}</span>
        </p>
      </header>
      <main ref={main} tabIndex={-1}>
        {state === 'gone' && (
          <div class="offline">
            <Banner title={capitalised(error)}>
              <p>
                This is how things last stood. Start the daemon with <code>intray watch</code>, and the page
                carries on by itself. If it does not, <code>intray ui</code> opens it again.
              </p>
            </Banner>
          </div>
        )}
        <Notices>
          <view.Content parameters={route.parameters} />
        </Notices>
      </main>
    </DaemonContext.Provider>
  );
}

function Navigation({ current, status }: { current: View; status: Status }): VNode {
  const troubles = status.inboxes.reduce(
    (sum, { counts, problem }) => sum + counts.failed + Number(problem !== null),
    Number(status.problems.length > 0),
  );
  return (
    <nav aria-label="Views">
      {VIEWS.map(
        ({ name, icon }) =>
          icon && (
            <a
              key={name}
              href={linkTo(name)}
              aria-current={name === (current.under ?? current.name) ? 'page' : undefined}
            >
              <Icon name={icon} />
              {capitalised(name)}
              {name === 'inboxes' && troubles > 0 && (
                <span class="badge">
                  {count(troubles)}
                  <span class="unseen"> to look at</span>
                </span>
              )}
            </a>
          ),
      )}
    </nav>
  );
}
