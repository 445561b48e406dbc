import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { ask } from '../../service/client.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson } from '../output.ts';

export function define(command: Command): void {
  command.action(async () => {
    const { config, json } = optionsOf(command);
    const warnings = await ask(findState(config), 'reload', null);
    if (json) return printJson({ status: 'reloaded', warnings });
    for (const warning of warnings) complain(warning);
    print('reloaded');
  });
}
