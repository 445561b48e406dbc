import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { Config } from '../../config/config.ts';
import { startServices } from '../../pipeline/services.ts';
import { Daemon } from '../../service/daemon.ts';
import { jsonLog, type Log } from '../../service/log.ts';
import { claimManager } from '../../service/systemd/manager.ts';
import { reportTo } from '../../service/systemd/notifier.ts';
import { printable } from '../../text/printable.ts';
import { chooseConfig } from '../configuration.ts';
import { optionsOf } from '../options.ts';
import { backlog, complain, flush, paint, print, showPath } from '../output.ts';
import { printRecords } from '../records.ts';
import { stopSignal } from '../signals.ts';

// A reader that has stalled must not make the daemon grow. The journal has every record all the same.
const MOST_UNREAD_BYTES = 32 * 1024 * 1024;
const LAST_WORDS_MS = 2000;

export function define(command: Command): void {
  command
    .argument('[folder]', 'one inbox; or any other folder, to sort it by the built-in rules')
    .action(async (folder?: string) => {
      const options = optionsOf(command);
      const stopped = stopSignal();
      const manager = claimManager();
      const services = startServices();
      const load = (): Config => chooseConfig(options, folder);
      const log =
        options.json || !process.stdout.isTTY
          ? jsonLog((line) => backlog() < MOST_UNREAD_BYTES && print(line))
          : terminalLog();
      const daemon = new Daemon(load(), load, services, log);
      if (manager) reportTo(manager, daemon);
      process.on('SIGHUP', daemon.reloadQuietly);
      try {
        await daemon.start();
        await stopped;
      } finally {
        await daemon.stop();
        await services.close();
      }
      await Promise.race([flush(), sleep(LAST_WORDS_MS)]);
      process.exit();
    });
}

function terminalLog(): Log {
  return {
    records: (records) => printRecords(records, { dated: true }),
    say: (level, message, fields = {}) => {
      const { inboxes, inbox, rule } = fields as { inboxes?: string[]; inbox?: string; rule?: string };
      if (level !== 'info') complain(message, level === 'warn' ? 'yellow' : 'red');
      else if (inboxes)
        print(
          `Watching. Drop a file into ${inboxes.map((path) => paint('bold', showPath(path))).join(' or ')}. Ctrl-C stops.`,
        );
      else print(paint('dim', printable([message, rule ?? inbox].filter(Boolean).join(': '))));
    },
  };
}
