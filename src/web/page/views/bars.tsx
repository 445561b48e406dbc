import type { VNode } from 'preact';
import { plural } from '../../../text/printable.ts';
import { formatSize } from '../../../text/units.ts';
import { count, dayName } from '../wording.ts';
import { type Measure, type Series, sum } from './series.ts';

interface Props {
  days: string[];
  series: Series[];
  measure: Measure;
  picked: string | undefined;
  onPick: (day: string | undefined) => void;
}

const STEPS = 4;
const MOST_LABELS = 5;

/** One stacked bar for each day. The bars are one stop for Tab, and the arrow keys go between them. */
export function Bars({ days, series, measure, picked, onPick }: Props): VNode {
  const tallies = series.flatMap((each) => each.tallies);
  const step = roundUp(Math.max(...days.map((day) => sum(tallies, measure, day))) / STEPS);
  const percent = (value: number): string => `${(100 * value) / (step * STEPS)}%`;
  const labelEvery = days.length > 7 ? Math.ceil(days.length / MOST_LABELS) : 2;
  const format = measure === 'files' ? count : formatSize;
  return (
    <div class="plot">
      <div class="scale" aria-hidden="true">
        {Array.from({ length: STEPS + 1 }, (_, index) => (
          <span key={index}>{format(step * (STEPS - index))}</span>
        ))}
      </div>
      <div class={picked ? 'bars picking' : 'bars'} role="group" aria-label="Days" onKeyDown={moveFocus}>
        {days.map((day, index) => {
          const label = `${dayName(day)}: ${plural(sum(tallies, 'files', day), 'file')}, ${formatSize(sum(tallies, 'bytes', day))}`;
          return (
            <button
              key={day}
              title={label}
              aria-label={label}
              aria-pressed={day === picked}
              tabIndex={day === (picked ?? days.at(-1)) ? 0 : -1}
              onClick={() => onPick(day === picked ? undefined : day)}
            >
              {series.map(({ key, colour, tallies: own }) => {
                const value = sum(own, measure, day);
                return value > 0 && <span key={key} class={colour} style={{ height: percent(value) }} />;
              })}
              {(days.length - 1 - index) % labelEvery === 0 && <time>{dayName(day)}</time>}
            </button>
          );
        })}
      </div>
    </div>
  );
}

function moveFocus(event: KeyboardEvent): void {
  const { previousElementSibling, nextElementSibling } = event.target as Element;
  const other = { ArrowLeft: previousElementSibling, ArrowRight: nextElementSibling }[event.key];
  if (!(other instanceof HTMLElement)) return;
  event.preventDefault();
  other.focus();
  if (other.getAttribute('aria-pressed') !== 'true') other.click();
}

/** To a whole number that looks right on a scale. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  const round = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].map((factor) => factor * power);
  return round.find((each) => each >= value && Number.isInteger(each)) ?? 10 * power;
}
