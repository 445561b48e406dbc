import type { Step } from '../actions/action.ts';
import type { Config, Inbox } from '../config/config.ts';
import type { Problem } from '../config/problems.ts';
import { checkSurroundings } from '../config/surroundings.ts';
import type { ActionRecord } from '../journal/record.ts';
import { preview } from '../operations/preview.ts';
import type { Services } from '../engine/services.ts';
import type { Test } from '../rules/condition.ts';
import { allOf } from '../rules/conditions/logic.ts';
import type { Rule } from '../rules/rule.ts';

export interface Trial {
  /** Of the whole inbox, as a dry run's. */
  records: ActionRecord[];
  /** The draft's name, the files that meet its conditions with the rule that gets each, and what `check` says. */
  draft?: { name: string; matches: { path: string; rule: string }[]; problems: Problem[] };
}

// A step that only leaves a record, which `leave` does not.
const MARK: Step = {
  action: 'match',
  templates: [],
  plan: () => ({ to: null, perform: () => Promise.resolve() }),
};

/** What an inbox would do with a draft among its rules. A schedule of the draft's is taken to be due. */
export async function tryDraft(
  config: Config,
  services: Services,
  inbox: Inbox,
  draft: Rule,
): Promise<Trial> {
  const run = (rules: Rule[]): Promise<ActionRecord[]> =>
    preview(
      { ...config, inboxes: config.inboxes.map((each) => (each === inbox ? { ...inbox, rules } : each)) },
      services,
      inbox.path,
    );
  const due = { ...draft, schedule: undefined };
  const earlier = inbox.rules
    .slice(0, inbox.rules.indexOf(draft))
    .filter(({ continues, schedule }) => !continues && !schedule);
  const marking = [...earlier, due].map((rule): Rule => {
    const tests = [...new Set([draft.when, rule.when])].filter((test): test is Test => test !== undefined);
    return { ...rule, when: { key: 'all', ...allOf(tests) }, steps: [MARK], needs: [], continues: false };
  });
  const [records, marks] = await Promise.all([
    run(inbox.rules.map((rule) => (rule === draft ? due : rule))),
    run(marking),
  ]);
  return {
    records,
    draft: {
      name: draft.name,
      matches: marks.flatMap(({ from, rule, action, status }) =>
        action === MARK.action && status === 'planned' ? { path: from, rule: rule ?? '' } : [],
      ),
      // Asking Tesseract for its languages takes too long for each key, and no rule changes them.
      problems: checkSurroundings({ ...config, inboxes: [{ ...inbox, ocr: undefined }] }).concat(
        config.warnings,
      ),
    },
  };
}
