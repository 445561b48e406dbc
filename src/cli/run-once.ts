import { applyTimezone } from '../config/config.ts';
import { ConfigError, formatProblem } from '../config/problems.ts';
import { inboxProblems } from '../config/surroundings.ts';
import type { Services } from '../engine/services.ts';
import { Refusal } from '../text/errors.ts';
import { unknownWord } from '../text/suggest.ts';
import { chooseConfig } from './configuration.ts';
import type { Globals } from './options.ts';
import { complain } from './output.ts';
import { makePass } from './pass.ts';

export interface RunOptions extends Globals {
  dryRun?: boolean;
  rule?: string[];
}

/** What `run` does: checks that there is something to pass over, and makes the pass. */
export async function runOnce(
  options: RunOptions,
  folder: string | undefined,
  services: Services,
): Promise<void> {
  const config = chooseConfig(options, folder);
  applyTimezone(config);
  const known = config.inboxes.flatMap(({ rules }) => rules.map(({ name }) => name));
  const unknown = options.rule?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Refusal(unknownWord('rule', unknown, known));
  const isOff = (name: string): boolean =>
    !config.inboxes.some(({ rules }) => rules.some((rule) => rule.name === name && rule.isEnabled));
  const off = options.rule?.find(isOff);
  if (off !== undefined) throw new Refusal(`the rule "${off}" is switched off. Remove its "enabled: false"`);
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
}
