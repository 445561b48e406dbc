import type { Step } from '../actions/action.ts';
import type { Inbox } from './config.ts';
import { problem, type Problem } from './problems.ts';

const TAKES_IT_AWAY = ['move', 'rename', 'trash', 'delete'];
const KEEPS_ITS_KIND = ['move', 'copy', 'rename', 'link'];

/** What is valid in an inbox's rules, but is hardly what was meant. */
export function slipsIn({ rules: all, folders }: Inbox): Problem[] {
  const rules = all.filter(({ isEnabled }) => isEnabled);
  const catchAll = rules.findIndex((rule) => !rule.when && !rule.continues && !rule.schedule);
  return rules.flatMap((rule, index) => {
    const slips = actionSlips(rule.steps, folders === 'whole');
    if (catchAll !== -1 && index > catchAll && !rule.schedule) {
      slips.push(
        `this rule is never tried, because "${rules[catchAll]?.name ?? ''}" takes every file. Move it up, or give that rule "continue: true"`,
      );
    }
    return slips.map((slip) => problem(rule.place, slip, 'warning'));
  });
}

function actionSlips(steps: readonly Step[], takesFolders: boolean): string[] {
  return steps.flatMap((step, index) => {
    const leaves = steps.slice(index + 1).find(({ action }) => TAKES_IT_AWAY.includes(action));
    const format = step.templates
      .map((template) => /\|\s*date:\s*(['"])([^%'"]+)\1/.exec(template?.source ?? '')?.[2])
      .find(Boolean);
    return [
      step.makesSymlink &&
        leaves &&
        `the link will lead nowhere after "${leaves.action}". Make it last, or add "hard: true"`,
      /\{\{\s*name\s*\}\}$/.test(step.destination?.below?.source ?? '') &&
        `a destination is always a folder, so each file gets a folder of its own name. Leave {{ name }} out, or name the file with "as"`,
      format &&
        `the date format "${format}" has no %, so it is printed as it stands. Write such as '%Y-%m-%d'`,
      !takesFolders && dropsExtension(step) && `the new name has no extension. End it with .{{ ext }}`,
    ].filter((slip) => typeof slip === 'string');
  });
}

function dropsExtension({ action, newName }: Step): boolean {
  if (!newName || !KEEPS_ITS_KIND.includes(action)) return false;
  return (
    !/\.\w+$/.test(newName.source) && !newName.roots.some((root) => ['name', 'ext', 'match'].includes(root))
  );
}
