import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { ruleSchema } from '../rules/rule.ts';
import { BARRED_ACTIONS } from './guards.ts';

/** The forms that a value may take. With none of them, it takes no value. */
export interface Shape {
  summary?: string;
  /** One text. `choices` are all that it can be, `examples` only some. */
  text?: { choices?: string[]; examples?: string[] };
  /** A list of what it takes alone. */
  isMany?: boolean;
  fields?: Record<string, Shape>;
  /** Conditions, as in `when`. */
  isNested?: boolean;
  /** A map with keys of the user's own. */
  isFree?: boolean;
}

export interface Form {
  /** A rule's keys, but for `when` and `then`. */
  keys: Record<string, Shape>;
  conditions: Record<string, Shape>;
  actions: Record<string, Shape>;
}

type Schema = z.core.JSONSchema.JSONSchema;

/** From the schemas that read a rule, so that a new condition, action or option needs nothing here. */
export function formOf({ categories }: Config): Form {
  const context = { folder: '/', env: {}, categories: categories.names };
  const root = z.toJSONSchema(ruleSchema(context), { io: 'input' });
  const alternatives = (schema: Schema): Schema[] => {
    const named = schema.$ref === undefined ? [] : [root.$defs?.[schema.$ref.split('/').at(-1) ?? ''] ?? {}];
    return [schema, ...[...named, ...(schema.anyOf ?? []), ...(schema.allOf ?? [])].flatMap(alternatives)];
  };
  const { when = {}, then = {}, ...keys } = root.properties as Record<string, Schema>;
  const [conditions = {}, actions = {}] = [when, then].map(
    (schema) => alternatives(schema).find(({ properties }) => properties)?.properties,
  );

  const shapeOf = (schema: Schema): Shape => {
    const shape: Shape = {};
    for (const { type, description, properties, enum: choices, examples } of alternatives(schema)) {
      const isNested = properties && Object.keys(properties).join() === Object.keys(conditions).join();
      shape.summary ??= description;
      if (type === 'string')
        shape.text ??= { choices: choices?.map(String), examples: examples?.map(String) };
      else if (type === 'array') shape.isMany = true;
      else if (isNested) shape.isNested = true;
      else if (properties) shape.fields ??= shapesOf(properties);
      else if (type === 'object') shape.isFree = true;
    }
    return shape;
  };
  const shapesOf = (properties: object): Record<string, Shape> =>
    Object.fromEntries(Object.entries(properties).map(([key, schema]) => [key, shapeOf(schema as Schema)]));

  const allowed = Object.entries(actions).filter(([key]) => !BARRED_ACTIONS.includes(key));
  const form = {
    keys: shapesOf(keys),
    conditions: shapesOf(conditions),
    actions: shapesOf(Object.fromEntries(allowed)),
  };
  if (form.conditions.category) form.conditions.category.text = { examples: [...categories.names] };
  return form;
}
