import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { Config } from '../../config/config.ts';
import { useAbsolutePaths } from '../../config/problems.ts';
import { startServices } from '../../engine/services.ts';
import { Daemon } from '../../service/daemon.ts';
import type { Log } from '../../service/log.ts';
import { lostFolder } from '../../service/systemd/lost-folder.ts';
import { claimManager } from '../../service/systemd/manager.ts';
import { reportTo } from '../../service/systemd/notifier.ts';
import { chooseConfig } from '../configuration.ts';
import { daemonLog } from '../daemon-log.ts';
import { optionsOf } from '../options.ts';
import { flush } from '../output.ts';
import { stopSignal } from '../signals.ts';

const LAST_WORDS_MS = 2000;
const RESTART_CODE = 75;

export function define(command: Command): void {
  command
    .argument('[folder]', 'one inbox; or any other folder, to sort it by the built-in rules')
    .action(async (folder?: string) => {
      const options = optionsOf(command);
      const stopped = stopSignal();
      const manager = claimManager();
      const services = startServices();
      const load = (): Config => chooseConfig(options, folder);
      useAbsolutePaths();
      const config = load();
      const log = daemonLog(() => (options.json ? 'json' : daemon.engine.config.log));
      const daemon: Daemon = new Daemon(config, load, services, log);
      if (manager) reportTo(manager, daemon);
      process.on('SIGHUP', daemon.reloadQuietly);
      try {
        const restart = manager ? [restartForLostFolder(config, log)] : [];
        await daemon.start();
        await Promise.race([stopped, ...restart]);
      } finally {
        await daemon.stop();
        await services.close();
      }
      await Promise.race([flush(), sleep(LAST_WORDS_MS)]);
      process.exit();
    });
}

async function restartForLostFolder(config: Config, log: Log): Promise<void> {
  const folder = await lostFolder(config);
  log.say('warn', `${folder} is a new folder, which the sandbox keeps read-only. Restarting to open it`);
  process.exitCode = RESTART_CODE;
}
