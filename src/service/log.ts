import { pino } from 'pino';
import type { ActionRecord } from '../journal/record.ts';
import { safeJson } from '../text/printable.ts';

export type Level = 'info' | 'warn' | 'error';

export interface Log {
  records: (records: ActionRecord[]) => void;
  say: (level: Level, message: string, fields?: object) => void;
}

export function levelOf({ status, warning }: ActionRecord): Level {
  return status === 'failed' ? 'error' : warning ? 'warn' : 'info';
}

/** JSON lines: each record as it is, and each message with its time. */
export function jsonLog(write: (line: string, level: Level) => void): Log {
  let line = '';
  const logger = pino({ base: undefined, timestamp: false }, { write: (text) => (line = text) });
  const log = (level: Level, fields: object, message: string): void => {
    logger[level](fields, message);
    write(safeJson(line.trimEnd()), level);
  };
  return {
    records: (records) => records.forEach((record) => log(levelOf(record), record, record.action)),
    say: (level, message, fields) => log(level, { time: new Date().toISOString(), ...fields }, message),
  };
}
