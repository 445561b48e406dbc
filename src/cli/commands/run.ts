import type { Command } from 'commander';
import { applyTimezone } from '../../config/config.ts';
import { ConfigError, formatProblem } from '../../config/problems.ts';
import { inboxProblems } from '../../config/surroundings.ts';
import { startServices } from '../../pipeline/services.ts';
import { Refusal } from '../../text/errors.ts';
import { unknownWord } from '../../text/suggest.ts';
import { chooseConfig } from '../configuration.ts';
import { optionsOf } from '../options.ts';
import { complain } from '../output.ts';
import { makePass } from '../pass.ts';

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
      const options = optionsOf<{ dryRun?: boolean; rule?: string[] }>(command);
      const services = startServices(2);
      const config = chooseConfig(options, folder);
      applyTimezone(config);
      const known = config.inboxes.flatMap(({ rules }) => rules.map(({ name }) => name));
      const unknown = options.rule?.find((name) => !known.includes(name));
      if (unknown !== undefined) throw new Refusal(unknownWord('rule', unknown, known));
      // One inbox that is away, such as a card, should not stop the others.
      const absent = config.inboxes.map((inbox) =>
        inboxProblems(inbox).filter(({ severity }) => severity === 'error'),
      );
      if (absent.every((problems) => problems.length > 0)) throw new ConfigError(absent.flat());
      for (const warning of config.warnings) complain(formatProblem(warning));
      await makePass(
        config,
        { dryRun: options.dryRun, rules: options.rule && new Set(options.rule), services },
        options.json,
      );
    });
}
