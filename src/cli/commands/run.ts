import type { Command } from 'commander';
import { startServices } from '../../engine/services.ts';
import { optionsOf } from '../options.ts';
import type { RunOptions } from '../run-once.ts';

export function define(command: Command): void {
  command
    .argument('[folder]', 'one inbox; or any other folder, to sort it by the built-in rules')
    .option('-n, --dry-run', 'show what would be done, and change nothing')
    .option(
      '--rule <name>',
      'fire only this rule, even if it has a schedule (may be repeated)',
      (name, names?: string[]) => [...(names ?? []), name],
    )
    .action(async (folder?: string) => {
      // The threads start on another core while the rest of the program loads.
      const services = startServices(2);
      const { runOnce } = await import('../run-once.ts');
      await runOnce(optionsOf<RunOptions>(command), folder, services);
    });
}
