import { pino } from 'pino';
import type { ActionRecord } from '../journal/record.ts';
import { safeJson } from '../text/printable.ts';

export interface Log {
  records: (records: ActionRecord[]) => void;
  say: (level: 'info' | 'warn' | 'error', message: string, fields?: object) => void;
}

/** JSON lines: each record as it is, and each message with its time. */
export function jsonLog(write: (line: string) => void): Log {
  const logger = pino(
    { base: undefined, timestamp: false },
    { write: (line) => write(safeJson(line.trimEnd())) },
  );
  return {
    records: (records) => {
      for (const record of records)
        logger[record.status === 'failed' ? 'error' : record.warning ? 'warn' : 'info'](
          record,
          record.action,
        );
    },
    say: (level, message, fields) => logger[level]({ time: new Date().toISOString(), ...fields }, message),
  };
}
