import type { Config, Inbox } from '../config/config.ts';
import type { Problem } from '../config/problems.ts';
import { checkSurroundings } from '../config/surroundings.ts';
import type { Facts } from '../facts/facts.ts';
import type { ActionRecord } from '../journal/record.ts';
import { allOf } from '../rules/conditions/logic.ts';
import type { Rule } from '../rules/rule.ts';

export interface Trial {
  /** As a dry run's. */
  records: ActionRecord[];
  /** The draft's name, the files that meet its conditions with the rule that gets each, and what `check` says. */
  draft?: { name: string; matches: { path: string; rule: string }[]; problems: Problem[] };
}

export interface TrialOptions {
  dryRun: (config: Config, root: string) => Promise<ActionRecord[]>;
  /** Plan only the draft's actions, and for so many files. That is much faster, and `matches` stays whole. */
  limit?: number;
}

/** What an inbox would do with a draft among its rules. A schedule of the draft's is taken to be due. */
export async function tryDraft(
  config: Config,
  inbox: Inbox,
  draft: Rule,
  { dryRun, limit }: TrialOptions,
): Promise<Trial> {
  const matches = new Map<string, string>();
  const planned = new Set<string>();
  const place = inbox.rules.indexOf(draft);
  const earlier = inbox.rules.slice(0, place).map((rule) =>
    rule.continues
      ? rule
      : whenHolding(limit === undefined ? rule : { ...rule, steps: [], needs: [] }, (file) => {
          if ((draft.when?.holds(file) ?? true) === true) matches.set(file.seen.path, rule.name);
          return true;
        }),
  );
  const due = whenHolding({ ...draft, schedule: undefined }, ({ seen: { path } }) => {
    matches.set(path, draft.name);
    if (planned.size < (limit ?? Infinity)) planned.add(path);
    return planned.has(path);
  });
  const rules = [...earlier, due, ...(limit === undefined ? inbox.rules.slice(place + 1) : [])];
  const inboxes = config.inboxes.map((each) => (each === inbox ? { ...inbox, rules } : each));
  return {
    records: await dryRun({ ...config, inboxes }, inbox.path),
    draft: {
      name: draft.name,
      matches: Array.from(matches, ([path, rule]) => ({ path, rule })),
      // Asking Tesseract for its languages takes too long for each key, and no rule changes them.
      problems: checkSurroundings({ ...config, inboxes: [{ ...inbox, ocr: undefined }] }).concat(
        config.warnings,
      ),
    },
  };
}

/** The same rule, but `then` has the last word on each file that meets its conditions. It may be asked twice. */
function whenHolding(rule: Rule, then: (file: Facts) => boolean): Rule {
  const when = rule.when ?? { key: 'all', ...allOf([]) };
  const holds: typeof when.holds = (file) => {
    const truth = when.holds(file);
    return truth === true ? then(file) : truth;
  };
  return { ...rule, when: { ...when, holds } };
}
