import type { VNode } from 'preact';
import { Icon } from './icon.tsx';

interface Props {
  label: string;
  placeholder: string;
  value: string;
  onInput: (value: string) => void;
}

export function Search({ label, placeholder, value, onInput }: Props): VNode {
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={placeholder}
        value={value}
        maxLength={1000}
        spellcheck={false}
        autocapitalize="off"
        onInput={(event) => onInput(event.currentTarget.value)}
      />
    </label>
  );
}
