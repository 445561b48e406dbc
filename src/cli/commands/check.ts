import type { Command } from 'commander';
import type { Config } from '../../config/config.ts';
import { loadConfig } from '../../config/load.ts';
import { requireConfig } from '../../config/locate.ts';
import { ConfigError, formatProblem, type Problem } from '../../config/problems.ts';
import { checkSurroundings } from '../../config/surroundings.ts';
import { plural } from '../../text/printable.ts';
import { optionsOf } from '../options.ts';
import { complain, paint, print, printJson, showPath } from '../output.ts';

export function define(command: Command): void {
  command.action(() => {
    const options = optionsOf(command);
    const { config, problems } = examine(requireConfig(options.config));
    for (const problem of problems) {
      if (options.json) printJson(problem);
      else complain(formatProblem(problem), problem.severity === 'error' ? 'red' : 'yellow');
    }
    if (!config || problems.some(({ severity }) => severity === 'error')) process.exitCode = 2;
    else if (!options.json) {
      const rules = config.inboxes.reduce((count, inbox) => count + inbox.rules.length, 0);
      const inboxes = config.inboxes.map(({ path }) => showPath(path)).join(', ');
      print(`${paint('green', 'ok')}  ${showPath(config.file)}: ${plural(rules, 'rule')} for ${inboxes}`);
    }
  });
}

function examine(file: string): { config?: Config; problems: Problem[] } {
  try {
    const config = loadConfig(file);
    return { config, problems: [...config.warnings, ...checkSurroundings(config)] };
  } catch (error) {
    if (error instanceof ConfigError) return { problems: error.problems };
    throw error;
  }
}
