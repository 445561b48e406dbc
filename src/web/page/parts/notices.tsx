import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { useDaemon } from '../connection.ts';
import { capitalised, shorten } from '../wording.ts';
import { Icon } from './icon.tsx';

export interface Notice {
  title: string;
  /** What went wrong, or was left as it is. A notice with any stays until it is dismissed. */
  troubles?: string[];
}

const SHOWN_MS = 6000;

const Notify = createContext<(notice?: Notice) => void>(() => undefined);

export function useNotify(): (notice?: Notice) => void {
  return useContext(Notify);
}

/** Shows the outcome of the last thing that was asked for. */
export function Notices({ children }: { children: ComponentChildren }): VNode {
  const { home } = useDaemon().about;
  const [notice, setNotice] = useState<Notice>();
  const troubles = notice?.troubles ?? [];
  useEffect(() => {
    const timer = troubles.length > 0 ? undefined : setTimeout(() => setNotice(undefined), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <Notify.Provider value={setNotice}>
      {children}
      <div class="notices" role="status">
        {notice && (
          <div class="notice">
            <span class={troubles.length > 0 ? 'warn' : 'good'}>
              <Icon name={troubles.length > 0 ? 'alert' : 'check'} />
            </span>
            <div>
              <strong>{shorten(notice.title, home)}</strong>
              {troubles.map((trouble) => (
                <p key={trouble}>{shorten(trouble, home)}</p>
              ))}
            </div>
            <button class="quiet" aria-label="Close this notice" onClick={() => setNotice(undefined)}>
              <Icon name="cross" />
            </button>
          </div>
        )}
      </div>
    </Notify.Provider>
  );
}

export function failureNotice(error: unknown): Notice {
  return { title: 'That did not work', troubles: (error as Error).message.split('\n').map(capitalised) };
}
