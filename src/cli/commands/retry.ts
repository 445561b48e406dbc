import { resolve } from 'node:path';
import type { Command } from 'commander';
import { realPath } from '../../disk/mounts.ts';
import { retry } from '../../operations/retry.ts';
import { configIfAny } from '../configuration.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson, showPath } from '../output.ts';
import { askOwner, withEngine } from '../owner.ts';
import { makePass } from '../pass.ts';

export function define(command: Command): void {
  command
    .argument('[file...]', 'files or folders (default: every failed and restored file)')
    .option('--forget-mount <path>', 'accept that this folder is no longer a mount of its own')
    .option('-n, --dry-run', 'show what they would do, and change nothing')
    .action(async (files: string[]) => {
      const options = optionsOf<{ forgetMount?: string; dryRun?: boolean }>(command);
      const config = configIfAny(options);
      const real = (path: string): string => realPath(resolve(path));
      const forgetMounts = options.forgetMount === undefined ? [] : [real(options.forgetMount)];
      const { dryRun } = options;
      const selection = { paths: files.map(real), forgetMounts };
      const { reply: due, byDaemon } = dryRun
        ? await withEngine(config, { dryRun }, async (engine) => {
            await engine.upkeep.recover();
            return { reply: await retry(engine, selection), byDaemon: false };
          })
        : await askOwner(config, 'retry', selection);

      if (due.length === 0) {
        if (files.length > 0) process.exitCode = 1;
        return complain(
          files.length > 0 ? 'No failed or restored file is there.' : 'No file has failed or been restored.',
          'dim',
        );
      }
      // The rules of a folder that was sorted without a configuration are not known here.
      if (!byDaemon && config.inboxes.length > 0)
        return makePass(config, { paths: new Set(due), dryRun }, options.json);
      for (const path of due) {
        if (options.json) printJson({ path, status: 'due' });
        else
          print(`${showPath(path)}  ${byDaemon ? 'is being tried again' : 'will be tried at the next run'}`);
      }
    });
}
