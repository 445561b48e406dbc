import type { ComponentChildren, VNode } from 'preact';
import type { RuleTrace, TestResult, TestTrace } from '../../../rules/trace.ts';
import { plural, printable } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import type { ConditionSummary, RuleSummary } from '../../rules.ts';
import { useDaemon } from '../connection.ts';
import { Icon, type IconName } from '../parts/icon.tsx';
import { linkTo } from '../route.ts';
import { count, dayName, nameOf, shorten } from '../wording.ts';

interface Props {
  number: number;
  inbox: string;
  rule: RuleSummary;
  /** What it makes of the chosen file, if there is one. */
  trace: RuleTrace | undefined;
  children?: ComponentChildren;
}

export const RESULTS: Record<RuleTrace['result'], [tone: string, words: string]> = {
  matches: ['good', 'Matches'],
  'no match': ['muted', 'Does not match'],
  unknown: ['warn', 'Unknown, so it does not fire'],
  'fired before': ['warn', 'Has fired for this file already'],
  'not reached': ['muted', 'Not reached'],
  'not its time': ['muted', 'Fires only on its schedule'],
  'switched off': ['muted', 'Switched off'],
  'not asked for': ['muted', 'Not asked for'],
};

const ANSWERS: Record<TestResult, [tone: string, icon: IconName, words: string]> = {
  true: ['good', 'check', 'Yes'],
  false: ['bad', 'cross', 'No'],
  unknown: ['warn', 'question', 'Unknown'],
};

export function RuleCard({ number, inbox, rule, trace, children }: Props): VNode {
  const { home } = useDaemon().about;
  const { name, place, schedule, steps, continues, files, bytes, failures, undone, last } = rule;
  const conditions = trace?.conditions ?? rule.conditions;
  const [tone, result] = trace ? RESULTS[trace.result] : [];
  return (
    <li class={trace?.result === 'matches' ? 'card rule matching' : 'card rule'}>
      <header>
        <span class="number">{number}</span>
        <h2>{printable(name)}</h2>
        {!rule.enabled && <span class="tag warn">Switched off</span>}
        {rule.enabled && tone && <span class={`tag ${tone}`}>{result}</span>}
      </header>
      <dl>
        {schedule !== null && (
          <>
            <dt>At</dt>
            <dd>
              <code>{schedule}</code>
            </dd>
          </>
        )}
        <dt>When</dt>
        <dd>{conditions.length > 0 ? <Conditions conditions={conditions} /> : 'any file'}</dd>
        <dt>Then</dt>
        <dd>
          {steps.map(({ action, to, as, program }, index) => (
            <p key={index}>
              <b>{action}</b> {program && shorten(program, home)}
              {to && `to ${shorten(to, home)} `}
              {as && `as ${printable(as)}`}
            </p>
          ))}
          {steps.length === 0 && <p>leave the file where it is</p>}
          {continues && <p class="muted">and try the later rules too</p>}
        </dd>
      </dl>
      {children}
      <footer>
        {last === null ? (
          <span>{steps.length > 0 ? 'Has not fired yet' : 'Leaves no record'}</span>
        ) : (
          <span>
            <a href={linkTo('activity', { inbox, rule: name })}>
              Fired {files === 1 ? 'once' : plural(files, 'time')}
            </a>
            {` · ${formatSize(bytes)} · last ${dayName(last, { near: true })}`}
            {undone > 0 && ` · ${count(undone)} undone`}
            {failures > 0 && <span class="bad"> · {plural(failures, 'failure')}</span>}
          </span>
        )}
        <span title={shorten(place, home)}>{nameOf(place)}</span>
      </footer>
    </li>
  );
}

export function Conditions({ conditions }: { conditions: (ConditionSummary | TestTrace)[] }): VNode {
  const { home } = useDaemon().about;
  return (
    <ul class="conditions">
      {conditions.map((test, index) => {
        const traced = 'result' in test ? test : undefined;
        const answer = traced && ANSWERS[traced.result];
        return (
          <li key={index}>
            {answer && (
              <span class={`mark ${answer[0]}`} role="img" aria-label={answer[2]} title={answer[2]}>
                <Icon name={answer[1]} />
              </span>
            )}
            <div>
              <b>{test.condition}</b> {printable(test.wants)}
              {test.parts ? (
                <Conditions conditions={test.parts} />
              ) : (
                traced?.reason && <p class="muted">{shorten(traced.reason, home)}</p>
              )}
            </div>
          </li>
        );
      })}
    </ul>
  );
}
