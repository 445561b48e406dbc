import type { VNode } from 'preact';
import type { Written } from '../../../../editor/editor.ts';
import { printable } from '../../../../text/printable.ts';
import { Command } from '../../parts/command.tsx';
import { Icon } from '../../parts/icon.tsx';
import type { Notice } from '../../parts/notices.tsx';
import { post } from '../../request.ts';
import { linkTo } from '../../route.ts';

interface Props {
  inbox: string;
  name: string;
  isEnabled: boolean;
  written: Written;
  onSaved: () => void;
}

/** What can be done to one rule of the list. */
export function RuleControls({
  inbox,
  name,
  isEnabled,
  written: { inboxes, version },
  onSaved,
}: Props): VNode | null {
  const rules = inboxes.find((each) => each.name === inbox)?.rules ?? [];
  const index = rules.findIndex((each) => each.name === name);
  const { lock, rule } = rules[index] ?? {};
  if (!rule) return lock ? <p class="muted hint">Read-only here, since {printable(lock)}.</p> : null;
  const shown = printable(name);
  const told = (title: string) => (): Notice => {
    onSaved();
    return { title: `“${name}” ${title}` };
  };
  const toggle = (): Promise<Notice> =>
    post('rules/save', {
      inbox,
      version,
      replace: name,
      rule: { ...rule, enabled: isEnabled ? false : undefined },
    }).then(told(isEnabled ? 'is switched off' : 'is switched on'));
  const mover = (by: number, way: 'up' | 'down'): VNode | undefined =>
    rules[index + by] && (
      <Command
        icon={way}
        look="quiet"
        label={`Move ${shown} ${way}`}
        run={() => post('rules/move', { inbox, version, name, by }).then(told(`has moved ${way}`))}
      />
    );
  return (
    <p class="actions">
      <a class="button" href={linkTo('edit', { inbox, name })} aria-label={`Edit ${shown}`}>
        <Icon name="pencil" />
        Edit
      </a>
      <Command
        icon={isEnabled ? 'pause' : 'play'}
        look="quiet"
        label={`Switch ${isEnabled ? 'off' : 'on'} ${shown}`}
        run={toggle}
      >
        Switch {isEnabled ? 'off' : 'on'}
      </Command>
      <Command
        icon="trash"
        look="quiet"
        label={`Remove ${shown}`}
        run={() =>
          post('rules/remove', { inbox, version, name }).then(
            told('is removed. “Undo the last save” brings it back'),
          )
        }
      >
        Remove
      </Command>
      {mover(-1, 'up')}
      {mover(1, 'down')}
    </p>
  );
}
