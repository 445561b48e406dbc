import type { ActionRecord, Status } from '../journal/record.ts';
import { printable } from '../text/printable.ts';
import { localIso } from '../text/time.ts';
import { type Colour, paint, print, printJson, showPath } from './output.ts';

const STATUS_COLOURS: Record<Status, Colour> = {
  done: 'green',
  planned: 'cyan',
  skipped: 'yellow',
  failed: 'red',
  undone: 'dim',
};
const WIDEST_SOURCE = 44;

export interface RecordStyle {
  json?: boolean;
  /** With ids and times, as in the log. */
  dated?: boolean;
}

export function printRecords(records: readonly ActionRecord[], { json, dated }: RecordStyle): void {
  if (json) return records.forEach(printJson);
  const sources = records.map(({ from }) => showPath(from));
  const width = sources.reduce(
    (widest, { length }) => (length <= WIDEST_SOURCE ? Math.max(widest, length) : widest),
    0,
  );
  const idWidth = String(records.at(-1)?.id ?? '').length;
  records.forEach((record, index) => {
    const { id, time, action, status, to, rule, error, reason, warning } = record;
    const stamp = dated
      ? paint(
          'dim',
          `${String(id ?? '').padStart(idWidth)}  ${localIso(Date.parse(time)).slice(0, 19).replace('T', ' ')}  `,
        )
      : '';
    const outcome = status === 'done' || status === 'planned' ? undefined : status;
    const forGood = action === 'delete' && !outcome ? 'for good: this cannot be undone' : undefined;
    const remark = [outcome, error ?? reason ?? forGood, warning].filter(Boolean).join(': ');
    const parts = [
      paint(STATUS_COLOURS[status], action.padEnd(8)),
      (sources[index] ?? '').padEnd(width),
      to !== null && `-> ${showPath(to)}`,
      rule !== null && paint('dim', `(${printable(rule)})`),
      remark && paint(outcome ? STATUS_COLOURS[status] : 'yellow', printable(remark)),
    ];
    print(stamp + parts.filter(Boolean).join('  ').trimEnd());
  });
}
