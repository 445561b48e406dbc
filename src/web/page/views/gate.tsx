import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Empty } from '../parts/empty.tsx';
import { currentToken, keepToken } from '../token.ts';
import { capitalised } from '../wording.ts';

export function Locked({ onToken }: { onToken: () => void }): VNode {
  const [text, setText] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    keepToken(/token=([\w-]+)/.exec(text)?.[1] ?? text);
    setText('');
    onToken();
  };
  return (
    <main class="gate">
      <Empty
        icon="key"
        title={currentToken() ? 'That token is not the right one' : 'This page needs its token'}
      >
        <p>
          Run <code>intray ui</code> where the daemon runs. Open the link that it prints, or paste it here.
        </p>
        <form onSubmit={submit}>
          <input
            type="password"
            aria-label="Link or token"
            placeholder="Link or token"
            autocomplete="off"
            required
            value={text}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          <button class="primary">Open</button>
        </form>
      </Empty>
    </main>
  );
}

export function Gone({ error }: { error: string }): VNode {
  return (
    <main class="gate">
      <Empty icon="alert" title={capitalised(error)}>
        <p>
          <code>intray status</code> tells whether it runs. This page keeps trying.
        </p>
      </Empty>
    </main>
  );
}
