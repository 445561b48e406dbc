import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon, type IconName } from './icon.tsx';
import { failureNotice, type Notice, useNotify } from './notices.tsx';

interface Props {
  icon: IconName;
  run: () => Promise<Notice | undefined>;
  /** For a screen reader, where the same word stands on many buttons. */
  label?: string;
  look?: 'quiet' | 'primary';
  children?: ComponentChildren;
}

/** A button that asks something of the daemon, and tells how that went. */
export function Command({ icon, run, label, look, children }: Props): VNode {
  const notify = useNotify();
  const [isBusy, setBusy] = useState(false);
  const press = async (): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    notify(await run().catch(failureNotice));
    setBusy(false);
  };
  // A disabled button would lose the keyboard's focus.
  return (
    <button class={look} aria-label={label} aria-disabled={isBusy} onClick={() => void press()}>
      <Icon name={icon} />
      {children && <span>{children}</span>}
    </button>
  );
}
