import type { VNode } from 'preact';
import { printable } from '../../../text/printable.ts';
import { useDaemon } from '../connection.ts';
import { linkTo } from '../route.ts';
import { Choice } from './choice.tsx';

/** Leads to the same view of another inbox. With only one, there is nothing to choose. */
export function InboxChoice({ view, chosen }: { view: string; chosen: string }): VNode | null {
  const { inboxes } = useDaemon().status;
  if (inboxes.length < 2) return null;
  return (
    <Choice
      label="Inbox"
      options={inboxes.map(({ name }) => [name, printable(name)] as const)}
      value={chosen}
      onChange={(inbox) => location.assign(linkTo(view, { inbox }))}
    />
  );
}
