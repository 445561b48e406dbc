import { textTemplate } from '../templates/paths.ts';
import { printable } from '../text/printable.ts';
import type { Action, Step } from './action.ts';
import { runProgram } from './spawn.ts';

const PROGRAM = 'notify-send';
const TIMEOUT_MS = 10_000;
const LONGEST = 1000;
// Desktops read markup in the text, and notify-send reads backslashes.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\\': '\\\\' };

export const notify: Action = {
  key: 'notify',
  summary: 'Show a desktop notification',
  schema: () =>
    textTemplate.transform((template): Step => ({
      action: 'notify',
      templates: [template],
      program: PROGRAM,
      plan: ({ values }) => {
        const lines = template.render(values).slice(0, LONGEST).split('\n').map(printable);
        const body = lines.join('\n').replace(/[&<>\\]/g, (character) => ESCAPES[character] ?? character);
        const argv = [PROGRAM, '--app-name=intray', '--', 'intray', body];
        return { to: null, perform: ({ signal }) => runProgram({ argv, timeout: TIMEOUT_MS, signal }) };
      },
    })),
};
