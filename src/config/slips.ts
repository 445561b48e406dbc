import type { Step } from '../actions/action.ts';

const TAKES_IT_AWAY = ['move', 'rename', 'trash', 'delete'];
const KEEPS_ITS_KIND = ['move', 'copy', 'rename', 'link'];

/** What is valid in a rule's actions, but is hardly what was meant. */
export function slipsIn(steps: readonly Step[], takesFolders: boolean): string[] {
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
