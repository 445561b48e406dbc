import type { VNode } from 'preact';

export function EditingOff({ to }: { to: string }): VNode {
  return (
    <p class="muted hint">
      To {to}, open the page with <code>intray ui --edit</code>.
    </p>
  );
}
