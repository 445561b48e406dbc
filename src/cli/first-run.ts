import { existsSync } from 'node:fs';
import type { Config } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { Categories } from '../facts/categories.ts';
import { startServices } from '../engine/services.ts';
import { Daemon } from '../service/daemon.ts';
import { daemonLog } from './daemon-log.ts';
import { print } from './output.ts';
import { stopSignal } from './signals.ts';

/** A daemon without inboxes, whose page writes the first configuration. It then goes on as `watch` does. */
export async function firstRun(file: string, state: string, show: (url: string) => void): Promise<void> {
  const stopped = stopSignal();
  const empty: Config = {
    file,
    sources: [file],
    state,
    categories: new Categories(),
    history: Infinity,
    inboxes: [],
    warnings: [],
  };
  const load = (): Config => (existsSync(file) ? loadConfig(file) : empty);
  const { records, say } = daemonLog(() => 'text');
  const services = startServices();
  const daemon = new Daemon(empty, load, services, {
    records,
    say: (level, ...words) => level !== 'info' && say(level, ...words),
  });
  try {
    await daemon.start();
    print('There is no configuration yet. This page leads to a first inbox:');
    show(await daemon.commands.ui({ edit: true }));
    print('Ctrl-C stops. Afterwards, "intray watch" goes on with what you have set up.');
    await stopped;
  } finally {
    await daemon.stop();
    await services.close();
  }
}
