import { checked, fail, text } from '../values/schema.ts';
import type { Action, Step } from './action.ts';

export const chmod: Action = {
  key: 'chmod',
  summary: "Set the file's permissions",
  schema: () => text.meta({ examples: ['0444'] }).transform(checked(toStep)),
  undo: ({ result, detail }) => ({
    sources: [result],
    mode: detail.stamp?.mode ?? result.stat.mode,
    consumes: false,
  }),
};

function toStep(value: string): Step {
  const digits = /^(?:0o?)?([0-7]{3})$/.exec(value)?.[1];
  if (!digits)
    fail(`"${value}" is not a mode. Write three octal digits, such as "0444"; set-ID bits are not allowed`);
  const mode = parseInt(digits, 8);
  return {
    action: 'chmod',
    templates: [],
    plan: ({ item }) => {
      // A folder that may be read but not entered is of no use, so there "read" brings "enter" with it.
      const enter = item.stat.kind === 'folder' ? (mode & 0o444) >> 2 : 0;
      return { operation: { sources: [item], mode: mode | enter, consumes: false } };
    },
  };
}
