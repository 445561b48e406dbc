import { resolve } from 'node:path';
import type { Command } from 'commander';
import { realPath } from '../../disk/mounts.ts';
import { configIfAny } from '../configuration.ts';
import { optionsOf } from '../options.ts';
import { complain, print, printJson, showPath } from '../output.ts';
import { askOwner } from '../owner.ts';

export function define(command: Command): void {
  command.argument('<file...>', 'failed files, or folders').action(async (files: string[]) => {
    const options = optionsOf(command);
    const paths = files.map((file) => realPath(resolve(file)));
    const { reply } = await askOwner(configIfAny(options), 'dismiss', { paths });
    for (const path of reply) {
      if (options.json) printJson({ path, status: 'dismissed' });
      else print(`${showPath(path)}  is left alone until it changes`);
    }
    if (reply.length > 0) return;
    process.exitCode = 1;
    complain('No failed file is there.', 'dim');
  });
}
