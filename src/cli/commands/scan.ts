import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { ask } from '../../service/client.ts';
import { plural } from '../../text/printable.ts';
import { optionsOf } from '../options.ts';
import { complain, paint, print } from '../output.ts';
import { printRecords } from '../records.ts';

export function define(command: Command): void {
  command
    .argument('[inbox]', 'its name or path (default: all of them)')
    .option('--rule <name>', 'fire this rule too, even if it has a schedule')
    .action(async (inbox?: string) => {
      const { config, json, rule } = optionsOf<{ rule?: string }>(command);
      const { records, problems } = await ask(findState(config), 'scan', {
        inbox,
        folder: process.cwd(),
        rule,
      });
      printRecords(records, { json });
      for (const problem of problems) complain(problem);
      if (problems.length > 0 || records.some(({ status }) => status === 'failed')) process.exitCode = 1;
      if (!json)
        print(paint('dim', records.length > 0 ? `${plural(records.length, 'action')}.` : 'Nothing to do.'));
    });
}
