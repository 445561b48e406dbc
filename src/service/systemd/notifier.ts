import type { Daemon } from '../daemon.ts';
import type { Manager } from './manager.ts';
import { type Notify, notifySocket } from './notify-socket.ts';
import { summaryOf } from './summary.ts';

const EXTEND_EVERY_MS = 10_000;
const EXTEND = 'EXTEND_TIMEOUT_USEC=90000000';
const SUMMARY_EVERY_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Tells systemd of the daemon's life. Call it before the daemon starts. */
export function reportTo({ socket, watchdogMs }: Manager, daemon: Daemon): void {
  const notify = notifySocket(socket, (message) => daemon.log.say('warn', message));
  let extending: NodeJS.Timeout | undefined;
  // Recovery and a first scan take as long as the disk needs; killed, they would only begin again.
  const beBusy = (...fields: string[]): void => {
    notify(...fields, EXTEND);
    extending = setInterval(() => notify(EXTEND), EXTEND_EVERY_MS).unref();
  };

  beBusy('STATUS=Starting');
  daemon
    .on('reloading', () =>
      beBusy('RELOADING=1', `MONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`, 'STATUS=Reloading'),
    )
    .on('ready', () => {
      clearInterval(extending);
      notify('READY=1', 'STATUS=Watching');
    })
    .on('stopping', () => {
      clearInterval(extending);
      notify('STOPPING=1', 'STATUS=Stopping');
    });
  keepSummary(daemon, notify);
  // From the main thread on purpose: long work runs in others, so silence means that the daemon hangs.
  if (watchdogMs) setInterval(() => notify('WATCHDOG=1'), Math.min(watchdogMs / 3, LONGEST_TIMER_MS)).unref();
}

/** Only progress asks for a new summary, so an idle daemon does no work for it. */
function keepSummary(daemon: Daemon, notify: Notify): void {
  let isWatching = false;
  let isStale = false;
  let isUpdating = false;
  let said: string | undefined;

  const say = (summary: string): void => {
    if (!isWatching || summary === said) return;
    said = summary;
    notify(`STATUS=${summary}`);
  };
  const update = (): void => {
    isUpdating = isWatching && isStale;
    if (!isUpdating) return;
    isStale = false;
    void daemon.commands
      .status(null)
      .then((status) => say(summaryOf(status)))
      // A journal that cannot be read is reported by the work that needs it.
      .catch(() => undefined)
      .finally(() => setTimeout(update, SUMMARY_EVERY_MS).unref());
  };
  const refresh = (): void => {
    isStale = true;
    if (!isUpdating) update();
  };

  daemon.engine.on('progress', refresh);
  daemon
    .on('reloading', () => (isWatching = false))
    .on('stopping', () => (isWatching = false))
    .on('ready', () => {
      isWatching = true;
      said = undefined;
      refresh();
    });
}
