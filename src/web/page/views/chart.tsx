import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plural, printable } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import { useDaemon } from '../connection.ts';
import { useFetched } from '../fetched.ts';
import { Banner } from '../parts/banner.tsx';
import { Choice } from '../parts/choice.tsx';
import { Empty } from '../parts/empty.tsx';
import { get } from '../request.ts';
import { linkTo } from '../route.ts';
import { capitalised, count, dayName } from '../wording.ts';
import { Bars } from './bars.tsx';
import { type Measure, type Series, seriesOf, sum } from './series.ts';

const MEASURES = [
  ['files', 'Files'],
  ['bytes', 'Bytes'],
] as const;
const LENGTHS = [7, 30, 90].map((days) => [days, `${days} days`] as const);

export function Chart(): VNode {
  const { inboxes } = useDaemon().status;
  const [measure, setMeasure] = useState<Measure>('files');
  const [length, setLength] = useState(30);
  const [picked, setPicked] = useState<string>();
  const { value, error, isStale } = useFetched([length], (signal) =>
    get('tallies', { days: length }, signal),
  );
  const series = seriesOf(value?.tallies ?? [], measure);
  const day = value?.days.find((each) => each === picked);
  const tallies = series.flatMap((each) => each.tallies);
  return (
    <>
      <h1>Chart</h1>
      <div class="toolbar">
        <Choice<Measure> label="Measure" options={MEASURES} value={measure} onChange={setMeasure} />
        <Choice label="Period" options={LENGTHS} value={length} onChange={setLength} />
      </div>
      {error && !value && <Banner title={capitalised(error)} />}
      <div class="results" aria-busy={isStale}>
        {value && series.length === 0 && (
          <div class="card">
            <Empty icon="chart" title={`Nothing was filed in the last ${value.days.length} days`}>
              <p>
                {inboxes.some(({ total }) => total.files > 0)
                  ? 'There was before that: a longer period may show it.'
                  : 'Each day gets a bar here, in one colour for each rule that was at work.'}
              </p>
            </Empty>
          </div>
        )}
        {value && series.length > 0 && (
          <>
            <section class="card chart">
              <header>
                <h2>By day</h2>
                <p class="muted">
                  {day ? dayName(day) : `${value.days.length} days`}:{' '}
                  <strong>{plural(sum(tallies, 'files', day), 'file')}</strong>,{' '}
                  <strong>{formatSize(sum(tallies, 'bytes', day))}</strong>
                </p>
              </header>
              <Bars days={value.days} series={series} measure={measure} picked={day} onPick={setPicked} />
            </section>
            <ByRule series={series} measure={measure} day={day} />
          </>
        )}
      </div>
    </>
  );
}

function ByRule({ series, measure, day }: { series: Series[]; measure: Measure; day?: string }): VNode {
  const most = Math.max(1, ...series.map(({ tallies }) => sum(tallies, measure, day)));
  const hasInboxes = new Set(series.map(({ inbox }) => inbox)).size > 1;
  return (
    <section class="card chart">
      <header>
        <h2>By rule</h2>
        <p class="muted">{day ? dayName(day) : 'Choose a bar to see one day'}</p>
      </header>
      <table>
        <thead>
          <tr>
            <th>Rule</th>
            <td class="share" />
            <th>Files</th>
            <th>Bytes</th>
            <th>Failures</th>
          </tr>
        </thead>
        <tbody>
          {series.map(({ key, inbox, rule, label, colour, tallies }) => (
            <tr key={key}>
              <th scope="row">
                <span class={`swatch ${colour}`} />
                <a href={linkTo('activity', { inbox, rule })}>{label}</a>
                {hasInboxes && <span class="muted"> {printable(inbox)}</span>}
              </th>
              <td class="share">
                <div class={colour} style={{ width: `${(100 * sum(tallies, measure, day)) / most}%` }} />
              </td>
              <td>{count(sum(tallies, 'files', day))}</td>
              <td>{formatSize(sum(tallies, 'bytes', day))}</td>
              <td class={sum(tallies, 'failures', day) > 0 ? 'bad' : 'muted'}>
                {count(sum(tallies, 'failures', day))}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
