import type { Command } from 'commander';
import { findState } from '../../config/state.ts';
import type { InboxStatus } from '../../operations/status.ts';
import { ask } from '../../service/client.ts';
import { grouped, plural, printable } from '../../text/printable.ts';
import { localIso } from '../../text/time.ts';
import { formatDuration, formatSize } from '../../text/units.ts';
import { optionsOf } from '../options.ts';
import { type Colour, paint, print, printJson, showPath } from '../output.ts';

const SHOWN = 20;

export function define(command: Command): void {
  command.action(async () => {
    const { config, json } = optionsOf(command);
    const status = await ask(findState(config), 'status', null);
    if (json) return printJson(status);
    print(
      paint(
        'dim',
        `intray ${status.version} has run for ${formatDuration(Date.now() - Date.parse(status.started))} as process ${status.pid}, with ${showPath(status.config)}`,
      ),
    );
    if (status.problems.length > 0)
      print(paint('red', 'The saved configuration is wrong, so the old rules are in force:'));
    for (const problem of status.problems) print(paint('red', `  ${printable(problem)}`));
    status.inboxes.forEach(show);
  });
}

function show(inbox: InboxStatus): void {
  const { counts, today, total } = inbox;
  const row = (label: string, text: string, colour: Colour = 'dim'): void =>
    print(`  ${paint(colour, label.padEnd(8))} ${text}`);
  const state = inbox.paused
    ? paint('yellow', 'paused')
    : paint('green', inbox.watch === 'events' ? 'watching' : 'polling');
  print(
    `\n${paint('bold', printable(inbox.name))}  ${showPath(inbox.path)}  ${inbox.problem ? paint('red', printable(inbox.problem)) : state}`,
  );
  const undone = total.undone > 0 ? `, of which ${grouped(total.undone)} undone` : '';
  row(
    'filed',
    `${plural(today.files, 'file')} today (${formatSize(today.bytes)}), ${grouped(total.files)} in all${undone}`,
  );
  for (const point of inbox.silent) row('hangs', `the mount ${printable(point)} does not answer`, 'red');
  if (counts.working > 0) row('working', plural(counts.working, 'file'), 'cyan');
  for (const { path, why } of inbox.waiting.slice(0, SHOWN))
    row('waiting', `${showPath(path)}: ${printable(why)}`, 'yellow');
  if (counts.waiting > SHOWN) row('waiting', `${counts.waiting - SHOWN} more`, 'yellow');
  for (const { path, error, next } of inbox.failed.slice(0, SHOWN)) {
    const then = next
      ? `next try in ${formatDuration(Date.parse(next) - Date.now())}`
      : 'retries spent; "intray retry" tries again';
    row('failed', `${showPath(path)}: ${printable(error)} ${paint('dim', `(${then})`)}`, 'red');
  }
  if (counts.failed > SHOWN) row('failed', `${counts.failed - SHOWN} more`, 'red');
  if (counts.unmatched > 0) row('staying', `${plural(counts.unmatched, 'file')} that no rule acts on now`);
  if (counts.restored > 0) row('staying', `${plural(counts.restored, 'file')} that undo restored`);
  for (const { folder, free } of inbox.space) row('free', `${formatSize(free)} at ${showPath(folder)}`);
  for (const { rule, next } of inbox.schedules)
    row('next', `${printable(rule)} at ${localIso(Date.parse(next)).slice(0, 16).replace('T', ' ')}`);
}
