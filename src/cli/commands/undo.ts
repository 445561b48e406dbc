import type { Command } from 'commander';
import { undo, type UndoSelection } from '../../operations/undo.ts';
import { Refusal } from '../../text/errors.ts';
import { plural } from '../../text/printable.ts';
import { configIfAny } from '../configuration.ts';
import { optionsOf, recordOption, sinceOption } from '../options.ts';
import { complain, paint, print } from '../output.ts';
import { askOwner, withEngine } from '../owner.ts';
import { printRecords } from '../records.ts';

export function define(command: Command): void {
  command
    .argument('[id...]', 'records, as "intray log" numbers them', (id: string, ids?: number[]) => [
      ...(ids ?? []),
      recordOption(id),
    ])
    .option('--last', "the last run, or the daemon's last burst")
    .option('--since <time>', 'all since then, such as 2h or 2026-01-31', sinceOption)
    .option('--rule <name>', 'what this rule did')
    .option('-n, --dry-run', 'show what would be done, and change nothing')
    .action(async (ids: number[]) => {
      const options = optionsOf<UndoSelection & { dryRun?: boolean }>(command);
      const { last, since, rule, dryRun, json } = options;
      const selection = { ids: ids.length > 0 ? ids : undefined, last, since, rule };
      if (Object.values(selection).every((part) => part === undefined)) {
        throw new Refusal('say what to undo: the id of a record, --last, --since or --rule');
      }
      const config = configIfAny(options);
      const { records, passedOver } = dryRun
        ? await withEngine(config, { dryRun }, (engine) => undo(engine, selection))
        : (await askOwner(config, 'undo', selection)).reply;

      printRecords(records, { json });
      for (const action of new Set(passedOver.map((record) => record.action)))
        complain(`What "${action}" did cannot be undone, and stands.`);
      const left = records.filter(({ status }) => status === 'failed' || status === 'skipped').length;
      if (left > 0) process.exitCode = 1;
      if (json) return;
      const summary = `${plural(records.length - left, 'action')} ${dryRun ? 'would be ' : ''}undone${left > 0 ? `, ${left} not` : ''}.`;
      print(paint('dim', records.length > 0 ? summary : 'Nothing to undo.'));
    });
}
