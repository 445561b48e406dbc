import type { Config } from '../config/config.ts';
import { jsonLog, type Level, levelOf, type Log } from '../service/log.ts';
import { priorityPrefixes } from '../service/systemd/priority.ts';
import { printable } from '../text/printable.ts';
import { localIso } from '../text/time.ts';
import { backlog, complain, paint, print, showPath } from './output.ts';
import { printRecords } from './records.ts';

// A reader that has stalled must not make the daemon grow. The journal has every record all the same.
const MOST_UNREAD_BYTES = 32 * 1024 * 1024;
const LABELS: Record<Level, string> = { info: '', warn: 'warning: ', error: 'error: ' };

interface Fields {
  inboxes?: string[];
  inbox?: string;
  rule?: string;
}

/** What `watch` prints. The format is asked for each time, since a reload may change it. */
export function daemonLog(format: () => Config['log']): Log {
  const { isTTY } = process.stdout;
  const prefixes = priorityPrefixes(1);
  const logs = {
    json: jsonLog((line, level) => print((prefixes?.[level] ?? '') + line)),
    text: isTTY ? terminalLog() : textLog(prefixes),
  };
  const chosen = (): Log | undefined =>
    backlog() < MOST_UNREAD_BYTES ? logs[format() ?? (isTTY ? 'text' : 'json')] : undefined;
  return {
    records: (records) => chosen()?.records(records),
    say: (level, message, fields) => chosen()?.say(level, message, fields),
  };
}

function terminalLog(): Log {
  return {
    records: (records) => printRecords(records, { dated: true }),
    say: (level, message, fields: Fields = {}) => {
      const inboxes = fields.inboxes?.map((path) => paint('bold', showPath(path)));
      if (level !== 'info') complain(message, level === 'warn' ? 'yellow' : 'red');
      else if (inboxes) print(`Watching. Drop a file into ${inboxes.join(' or ')}. Ctrl-C stops.`);
      else print(paint('dim', printable(withSubject(message, fields))));
    },
  };
}

/** For a file, or for systemd's journal, which keeps each line's time and priority itself. */
function textLog(prefixes: Record<Level, string> | undefined): Log {
  const now = (): string => localIso(Date.now()).slice(0, 19).replace('T', ' ');
  return {
    records: (records) => {
      for (const record of records) {
        print(prefixes?.[levelOf(record)] ?? '', '');
        printRecords([record], { dated: !prefixes });
      }
    },
    say: (level, message, fields = {}) => {
      const start = prefixes?.[level] ?? `${now()}  ${LABELS[level]}`;
      for (const line of withSubject(message, fields).split('\n')) print(start + printable(line));
    },
  };
}

function withSubject(message: string, { inboxes, inbox, rule }: Fields): string {
  return [message, inboxes ? `watching ${inboxes.join(', ')}` : (rule ?? inbox)].filter(Boolean).join(': ');
}
