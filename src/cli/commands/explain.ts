import { dirname } from 'node:path';
import type { Command } from 'commander';
import { applyTimezone } from '../../config/config.ts';
import { findConfig } from '../../config/locate.ts';
import { explain, type Explanation } from '../../operations/explain.ts';
import { startServices } from '../../engine/services.ts';
import type { RuleTrace, TestTrace } from '../../rules/trace.ts';
import { printable } from '../../text/printable.ts';
import { chooseConfig } from '../configuration.ts';
import { filePath, optionsOf } from '../options.ts';
import { type Colour, paint, print, printJson, showPath } from '../output.ts';
import { Progress } from '../progress.ts';
import { printRecords } from '../records.ts';

const ANSWERS = { true: ['green', 'yes'], false: ['red', 'no'], unknown: ['yellow', 'unknown'] } as const;

const RESULTS: Record<RuleTrace['result'], [Colour, string]> = {
  matches: ['green', 'matches'],
  'no match': ['dim', 'does not match'],
  unknown: ['yellow', 'is unknown, so it does not fire'],
  'fired before': ['cyan', 'has fired for this version already'],
  'not reached': ['dim', 'is not reached'],
  'not its time': ['dim', 'fires only on its schedule'],
  'switched off': ['dim', 'is switched off'],
  'not asked for': ['dim', 'was not asked for'],
};

export function define(command: Command): void {
  command
    .argument('<file>')
    .option('--inbox <name>', 'for a file that is in no inbox: the one to imagine it in')
    .option('--rule <name>', 'try this rule as its schedule would')
    .action(async (file: string) => {
      const options = optionsOf<{ inbox?: string; rule?: string }>(command);
      const path = filePath(file);
      const config = chooseConfig(options, findConfig(options.config) ? undefined : dirname(path));
      applyTimezone(config);
      const services = startServices();
      const progress = new Progress();
      setInterval(() => progress.update(() => services.progress?.() ?? ''), 100).unref();
      const explanation = await explain(config, services, path, options).finally(services.close);
      if (options.json) printJson(explanation);
      else show(explanation);
    });
}

function show({ path, inbox, waits, rules, date, plan }: Explanation): void {
  print(`${paint('bold', showPath(path))}  ${paint('dim', `inbox ${printable(inbox)}`)}`);
  for (const reason of waits) print(paint('yellow', `Not taken now: ${printable(reason)}`));
  for (const { rule, place, result, conditions } of rules) {
    print(
      `\n${paint('bold', printable(rule))} ${paint(...RESULTS[result])}  ${paint('dim', showPath(place))}`,
    );
    if (conditions.length === 0) print(paint('dim', '  it has no conditions'));
    for (const condition of conditions) showTest(condition, '  ');
  }
  if (date) print(`\ndate is ${date.date}, from ${printable(date.origin)}`);
  print(
    plan.length > 0
      ? `\n${paint('bold', waits.length > 0 ? 'Plan, if it were taken' : 'Plan')}`
      : '\nNothing would be done: the file stays.',
  );
  printRecords(plan, {});
}

function showTest(
  { condition, wants, result, reason, notes = [], parts = [] }: TestTrace,
  indent: string,
): void {
  const [colour, answer] = ANSWERS[result];
  const because = reason && parts.length === 0 ? paint('dim', `  (${printable(reason)})`) : '';
  print(`${indent}${paint(colour, answer.padEnd(3))}  ${condition}: ${printable(wants)}`.trimEnd() + because);
  for (const note of notes) print(paint('dim', `${indent}     ${printable(note)}`));
  for (const part of parts) showTest(part, `${indent}     `);
}
