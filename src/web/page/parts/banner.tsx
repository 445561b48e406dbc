import type { ComponentChildren, VNode } from 'preact';
import { Icon } from './icon.tsx';

export function Banner({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="banner" role="alert">
      <Icon name="alert" />
      <div>
        <strong>{title}</strong>
        {children}
      </div>
    </div>
  );
}
