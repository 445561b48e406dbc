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
import { Gone, Locked } from './views/gate.tsx';
import { Inboxes } from './views/inboxes.tsx';
import { Rules } from './views/rules.tsx';
import { capitalised, count } from './wording.ts';

interface View {
  name: string;
  icon: IconName;
  Content: (props: { parameters: Parameters }) => VNode;
}

const VIEWS: [View, ...View[]] = [
  { name: 'activity', icon: 'activity', Content: Activity },
  { name: 'inboxes', icon: 'tray', Content: Inboxes },
  { name: 'chart', icon: 'chart', Content: Chart },
  { name: 'rules', icon: 'rules', Content: Rules },
];

export function App(): VNode | null {
  const [attempt, setAttempt] = useState(0);
  const { state, daemon, error = '' } = useConnection(attempt);
  const route = useRoute();
  const view = VIEWS.find(({ name }) => name === route.view) ?? VIEWS[0];
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    document.title = `${capitalised(view.name)} · intray`;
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
      {VIEWS.map(({ name, icon }) => (
        <a key={name} href={linkTo(name)} aria-current={name === current.name ? 'page' : undefined}>
          <Icon name={icon} />
          {capitalised(name)}
          {name === 'inboxes' && troubles > 0 && (
            <span class="badge">
              {count(troubles)}
              <span class="unseen"> to look at</span>
            </span>
          )}
        </a>
      ))}
    </nav>
  );
}
