import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { ask } from '../../service/client.ts';
import { printable } from '../../text/printable.ts';
import { optionsOf } from '../options.ts';
import { print, printJson } from '../output.ts';

export function define(command: Command, paused = true): void {
  command.argument('[inbox]', 'its name (default: all)').action(async (inbox?: string) => {
    const { config, json } = optionsOf(command);
    for (const name of await ask(findState(config), 'pause', { inbox, paused })) {
      if (json) printJson({ inbox: name, paused });
      else print(`${paused ? 'paused' : 'resumed'}  ${printable(name)}`);
    }
  });
}
