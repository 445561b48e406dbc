import type { ComponentChildren, VNode } from 'preact';
import { Icon, type IconName } from '../../parts/icon.tsx';

export function Select(props: {
  label: string;
  choices: string[];
  value: string;
  onChange: (value: string) => void;
}): VNode {
  return (
    <select
      aria-label={props.label}
      value={props.value}
      onChange={(event) => props.onChange(event.currentTarget.value)}
    >
      {[...new Set([...props.choices, props.value])].map((choice) => (
        <option key={choice} value={choice}>
          {choice || '–'}
        </option>
      ))}
    </select>
  );
}

export function Tool({
  icon,
  label,
  onClick,
}: {
  icon: IconName;
  label: string;
  onClick: () => void;
}): VNode {
  return (
    <button class="quiet" aria-label={label} title={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

export function Add({ onClick, children }: { onClick: () => void; children: ComponentChildren }): VNode {
  return (
    <button class="quiet" onClick={onClick}>
      <Icon name="plus" />
      {children}
    </button>
  );
}
