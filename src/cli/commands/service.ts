import { Argument, type Command } from 'commander';
import { requireConfig } from '../../config/locate.ts';
import { thisHost } from '../../service/systemd/host.ts';
import { apply, type Change, planInstall, planUninstall, type Setup } from '../../service/systemd/install.ts';
import { scopeOf } from '../../service/systemd/scope.ts';
import { Refusal } from '../../text/errors.ts';
import { printable } from '../../text/printable.ts';
import { optionsOf } from '../options.ts';
import { complain, paint, print, printJson, showPath } from '../output.ts';

export function define(command: Command): void {
  command
    .addArgument(new Argument('<action>', 'what to do with the unit').choices(['install', 'uninstall']))
    .option('--system', 'a sandboxed service with a user of its own, not a service of yours')
    .option('--any-owner', 'with --system: also file what only its owner can read, and keep each owner')
    .option('--print', 'change nothing: print the unit, or what would be removed')
    .action((action: 'install' | 'uninstall') => {
      const options = optionsOf<{ system?: boolean; anyOwner?: boolean; print?: boolean }>(command);
      if (options.anyOwner && !options.system)
        throw new Refusal('--any-owner needs --system: a user service has only your rights');
      const scope = { ...scopeOf(options.system ?? false), anyOwner: options.anyOwner };
      const setup =
        action === 'install'
          ? planInstall(requireConfig(options.config), scope, thisHost())
          : planUninstall(scope);
      if (!options.print) apply(setup, scope);
      if (options.json) return printJson({ path: scope.unit, applied: !options.print, ...setup });
      if (options.print) preview(setup);
      else report(setup);
    });
}

/** Nothing but the unit goes to stdout, so that it can be sent to a file. */
function preview({ unit, changes, warnings }: Setup): void {
  if (unit) print(unit, '');
  else for (const change of changes) print(`would remove  ${describe(change)}`);
  for (const { path, variables } of changes)
    if (variables) complain(`the service needs ${variables.join(', ')} in ${path}`);
  for (const warning of warnings) complain(warning);
}

function report({ changes, warnings, next }: Setup): void {
  for (const change of changes)
    print(`${change.action === 'write' ? 'wrote' : 'removed'}  ${describe(change)}`);
  for (const warning of warnings) complain(warning);
  if (next.length > 0) print('\nNow run:');
  for (const line of next) print(`  ${paint('bold', printable(line))}`);
}

function describe({ path, variables }: Change): string {
  return showPath(path) + (variables ? ` (${variables.join(', ')})` : '');
}
