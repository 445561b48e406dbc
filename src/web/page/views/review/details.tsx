import type { VNode } from 'preact';
import { printable } from '../../../../text/printable.ts';
import { formatSize } from '../../../../text/units.ts';
import type { Leftovers } from '../../../review.ts';
import { useDaemon } from '../../connection.ts';
import { useFetched } from '../../fetched.ts';
import { post } from '../../request.ts';
import { capitalised, nameOf, shorten } from '../../wording.ts';
import { Conditions, RESULTS } from '../rule-card.tsx';

/** What intray read in a file, and what each rule made of it. */
export function Details({ file }: { file: Leftovers['files'][number] }): VNode {
  const { path, size, error, restored, companions } = file;
  const { home } = useDaemon().about;
  const facts = useFetched([path, size], (signal) => post('facts', { path }, signal), { isLive: false });
  const { value: explained } = useFetched([path, size], (signal) => post('explain', { path }, signal), {
    isLive: false,
  });
  const { type, date, text, unread, picture, undrawn } = facts.value ?? {};
  return (
    <section class="card details" aria-label={`About ${nameOf(path)}`}>
      {error !== undefined && <p class="bad">It failed: {shorten(error, home)}</p>}
      {restored && <p class="muted">Undo brought it back, so the rules leave it alone until you retry it.</p>}
      {facts.error && <p class="bad">{capitalised(shorten(facts.error, home))}</p>}
      <div class="read">
        <dl>
          <dt>File</dt>
          <dd>
            <bdi>{shorten(path, home)}</bdi>
          </dd>
          {companions && (
            <>
              <dt>With it go</dt>
              <dd>{companions.map(nameOf).join(', ')}</dd>
            </>
          )}
          <dt>Type</dt>
          <dd>{facts.isStale ? 'Reading the file…' : `${type ?? 'unknown'}, ${formatSize(size)}`}</dd>
          {date && (
            <>
              <dt>Date</dt>
              <dd>
                {date.date.slice(0, 10)} <span class="muted">from {shorten(date.origin, home)}</span>
              </dd>
            </>
          )}
          {(text ?? unread) && (
            <>
              <dt>Text</dt>
              <dd>
                {text ? (
                  <pre tabIndex={0}>
                    {text
                      .replaceAll('\t', '  ')
                      .split(/\r?\n|\f/)
                      .map(printable)
                      .join('\n')}
                  </pre>
                ) : (
                  <span class="muted">Unknown: {shorten(unread ?? '', home)}</span>
                )}
              </dd>
            </>
          )}
          {undrawn && (
            <>
              <dt>Picture</dt>
              <dd class="muted">None: {shorten(undrawn, home)}</dd>
            </>
          )}
        </dl>
        {picture && (
          <img src={`data:${picture.type};base64,${picture.base64}`} alt={`A picture of ${nameOf(path)}`} />
        )}
      </div>
      {explained && (
        <h3>{error === undefined && !restored ? 'Why no rule took it' : 'What the rules make of it'}</h3>
      )}
      {explained?.rules.length === 0 && <p class="muted">This inbox has no rules.</p>}
      {explained?.rules.map(({ rule, result, conditions }) => (
        <div key={rule} class="verdict">
          <p>
            <strong>{printable(rule)}</strong>{' '}
            <span class={`tag ${RESULTS[result][0]}`}>{RESULTS[result][1]}</span>
          </p>
          <Conditions conditions={conditions} />
        </div>
      ))}
    </section>
  );
}
