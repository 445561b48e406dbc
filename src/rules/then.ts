import * as z from 'zod';
import type { Step } from '../actions/action.ts';
import { ACTIONS } from '../actions/index.ts';
import { unknownWord } from '../text/suggest.ts';
import type { ReadContext } from '../values/context.ts';
import { checked, fail, fields, oneOrMany, text } from '../values/schema.ts';

/** One action or a list of them. Each entry of the result holds the steps of one action. */
export function thenSchema(context: ReadContext): z.ZodType<Step[][]> {
  const keys = ACTIONS.map(({ key }) => key);
  const word = text.meta({ enum: ACTIONS.filter(({ bare }) => bare).map(({ key }) => key) }).transform(
    checked((key) => {
      const action = ACTIONS.find((known) => known.key === key);
      if (!action && /^\w+:\S/.test(key)) fail(`put a space after the colon in "${key}"`);
      if (!action) fail(unknownWord('action', key, keys));
      if (!action.bare) fail(`"${key}" needs a value. Write "${key}: …"`);
      return [action.schema(context).parse(null)].flat();
    }),
  );
  const shape = Object.fromEntries(
    ACTIONS.map(({ key, summary, schema }) => [
      key,
      z
        .lazy(() => schema(context))
        .optional()
        .describe(summary),
    ]),
  );
  const map = fields('action', shape, misplacedOption).transform(
    checked((given) => {
      const [only, ...others] = Object.values(given);
      if (!only) fail(`there is no action here. Use one of: ${keys.join(', ')}`);
      if (others.length > 0)
        fail('there are several actions in one item. Start each with "- ", in the order to run them');
      return [only].flat();
    }),
  );
  return oneOrMany(z.union([word, map]));
}

function misplacedOption(key: string): string | undefined {
  if (!['to', 'as', 'on_conflict', 'format', 'command', 'url'].includes(key)) return undefined;
  return `"${key}" is an option. Write it below its action, and indent it further than the action's name`;
}
