import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Status } from '../../operations/status.ts';
import type { About } from '../api.ts';
import { get, RequestError } from './request.ts';
import { currentToken } from './token.ts';

/** What the daemon last said of itself. */
export interface Daemon {
  about: About;
  status: Status;
  /** Goes up whenever something may have changed. */
  tick: number;
}

export interface Connection {
  state: 'connecting' | 'live' | 'gone' | 'locked';
  daemon?: Daemon;
  /** Why it is gone. */
  error?: string;
}

// During a burst, the page fetches no more often than this.
const REST_MS = 400;
const RETRY_MS = 2000;

export const DaemonContext = createContext<Daemon | undefined>(undefined);

export function useDaemon(): Daemon {
  const daemon = useContext(DaemonContext);
  if (!daemon) throw new Error('a view is shown only once the daemon has answered');
  return daemon;
}

/** Follows the daemon for as long as the page is in sight. A new `attempt` starts afresh. */
export function useConnection(attempt: number): Connection {
  const [connection, setConnection] = useState<Connection>({ state: 'connecting' });
  useEffect(() => {
    let following = new AbortController();
    const restart = (): void => {
      following.abort();
      following = new AbortController();
      if (!currentToken()) setConnection({ state: 'locked' });
      else if (!document.hidden) void follow(setConnection, following.signal);
    };
    restart();
    document.addEventListener('visibilitychange', restart);
    return () => {
      following.abort();
      document.removeEventListener('visibilitychange', restart);
    };
  }, [attempt]);
  return connection;
}

async function follow(
  update: (change: (last: Connection) => Connection) => void,
  signal: AbortSignal,
): Promise<void> {
  let seen: number | undefined;
  for (;;) {
    try {
      const { revision } = await get('changes', { seen }, signal);
      const [about, status] = await Promise.all([get('about', {}, signal), get('status', {}, signal)]);
      seen = revision;
      update(({ daemon }) => ({ state: 'live', daemon: { about, status, tick: (daemon?.tick ?? 0) + 1 } }));
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof RequestError && error.status === 401) {
        update(() => ({ state: 'locked' }));
        return;
      }
      seen = undefined;
      update(({ daemon }) => ({ state: 'gone', daemon, error: (error as Error).message }));
    }
    await new Promise((resume) => setTimeout(resume, seen === undefined ? RETRY_MS : REST_MS));
  }
}
