import * as z from 'zod';
import type { Step } from '../actions/action.ts';
import { type Group, GROUPS } from '../text/sets.ts';
import { extensions } from '../rules/conditions/extension.ts';
import { thenSchema } from '../rules/then.ts';
import { NameTemplate } from '../templates/paths.ts';
import type { Numbering } from '../text/names.ts';
import { unknownWord } from '../text/suggest.ts';
import type { ReadContext } from '../values/context.ts';
import { checked, fail, flag, text } from '../values/schema.ts';

// The keys of an inbox whose values take some reading.

export interface ReadyFile {
  name: NameTemplate;
  /** Whether it lies inside a whole folder, rather than beside it. */
  isInside: boolean;
}

const ALERTS = ['notify', 'webhook', 'run'];
const OF_FAILURE = ['name', 'stem', 'ext', 'path', 'size', 'sha256', 'now', 'inbox', 'rule', 'error'];

export const readyFile = text.transform(
  checked((source): ReadyFile => {
    const within = /^\{\{\s*name\s*\}\}\/(.+)$/s.exec(source)?.[1];
    const name = new NameTemplate(within ?? source);
    const other = name.template.variables.find((variable) => !['name', 'stem', 'ext'].includes(variable));
    if (other) fail(`ready_file can use name, stem and ext, but not ${other}`);
    if (within === undefined && name.render({ name: 'a.b', stem: 'a', ext: 'b' }) === 'a.b')
      fail('a file cannot be its own marker. Add an ending: "{{ name }}.done"');
    return { name, isInside: within !== undefined };
  }),
);

const group = extensions.transform(
  checked((leaders): Group =>
    leaders.length > 1
      ? { leaders, followers: [] }
      : fail('a group takes two extensions or more, the leader first: [[pdf, xml]]'),
  ),
);

export const together = z.union([
  flag.transform((isOn) => (isOn ? GROUPS : undefined)),
  z.array(group).transform((own) => [...own, ...GROUPS]),
]);

export const numbering = text.meta({ examples: ['_001', ' (1)'] }).transform(
  checked((example): Numbering => {
    const [, before = '', digits = '', after = ''] =
      /^([^\d/\0]{0,16})(\d{1,9})([^\d/\0]{0,16})$/.exec(example) ??
      fail(`write the number of the first clash as it should look, such as _001 or " (1)", not "${example}"`);
    return { before, first: Number(digits), width: digits.length, after };
  }),
);

export function onFailure(context: ReadContext): z.ZodType<Step[]> {
  return thenSchema(context).transform(
    checked((actions) => {
      const steps = actions.flat();
      for (const { action, templates } of steps) {
        if (!ALERTS.includes(action))
          fail(`on_failure takes ${ALERTS.join(', ')}, but not ${action}. To move the file, set "failed"`);
        const unknown = templates
          .flatMap((template) => template?.roots ?? [])
          .find((name) => !OF_FAILURE.includes(name));
        if (unknown) fail(unknownWord('variable', unknown, OF_FAILURE));
      }
      return steps;
    }),
  );
}
