import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import { ask } from '../../service/client.ts';
import { Refusal } from '../../text/errors.ts';
import { printable } from '../../text/printable.ts';
import { formatDuration } from '../../text/units.ts';
import { durationOption, filePath, optionsOf } from '../options.ts';
import { complain, print, printJson } from '../output.ts';

export function define(command: Command): void {
  command
    .argument('<file>', 'its path in an inbox')
    .option('--next', 'a file of that name that has already gone does not count')
    .option('--timeout <duration>', 'give up after this long, such as 30s', (value) =>
      durationOption(/^[\d.]+$/.test(value) ? `${value}s` : value),
    )
    .action(async (file: string) => {
      const { config, json, next, timeout } = optionsOf<{ next?: boolean; timeout?: number }>(command);
      const limit = timeout === undefined ? [] : [sleep(Math.min(timeout, 2 ** 31 - 1), undefined)];
      const found = await Promise.race([
        ask(findState(config), 'wait', { path: filePath(file), next }),
        ...limit,
      ]);
      if (!found)
        throw new Refusal(
          `timed out: ${file} was not dealt with in ${formatDuration(timeout ?? 0)}. "intray status" says why.`,
          1,
        );
      if (found.status === 'failed') process.exitCode = 1;
      if (json) return printJson(found);
      if (found.to !== null) print(printable(found.to));
      if (found.to === null) complain('It was deleted.', 'dim');
      if (found.status !== 'done')
        complain(
          `It ${found.status === 'failed' ? 'failed' : 'stays'}: ${found.reason ?? 'its rule has fired already'}`,
        );
    });
}
