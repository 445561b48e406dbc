import * as z from 'zod';
import { Categories } from '../facts/categories.ts';
import { ruleSchema } from '../rules/rule.ts';
import { oneOrMany, text } from '../values/schema.ts';
import { inboxSchema, rootSchema } from './settings.ts';

/** For completion in editors, from the definitions that check the files. It takes a configuration or a rule file. */
export function jsonSchema(): object {
  const context = { folder: '/', env: {}, categories: new Categories().names };
  const rules = oneOrMany(z.union([text.describe('A rule file, or a glob of them'), ruleSchema(context)]));
  const either = z.union([rootSchema(context, oneOrMany(inboxSchema(context, rules))), rules]);
  return z.toJSONSchema(either.meta({ title: 'intray configuration or rule file' }), {
    io: 'input',
    target: 'draft-7',
    reused: 'ref',
    override: ({ jsonSchema: part }) => {
      // intray reads every scalar as text, but an editor sees 2024 as a number and true as a boolean.
      if (part.type === 'string') Object.assign(part, { type: ['string', 'number', 'boolean'] });
    },
  });
}
