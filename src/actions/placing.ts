import { basename, dirname } from 'node:path';
import * as z from 'zod';
import type { Destination, OnConflict, Operation } from '../disk/operation.ts';
import { type FolderTemplate, folderTemplate, nameTemplate, type NameTemplate } from '../templates/paths.ts';
import type { ReadContext } from '../values/context.ts';
import { choice, fields } from '../values/schema.ts';
import type { Reversible, Step, StepContext } from './action.ts';

// What the actions that put a file somewhere have in common.

export interface Placing {
  to?: FolderTemplate;
  as?: NameTemplate;
  on_conflict?: OnConflict;
}

export const onConflict = choice('on_conflict', [
  'rename',
  'skip',
  'replace',
  'keep_newer',
  'deduplicate',
  'merge',
]).optional();

export const newName = nameTemplate.optional().describe('The new name. Default: the name stays');

/** `move: FOLDER`, or a map of `to`, `on_conflict` and the action's own options. */
export function placingSchema<Shape extends z.ZodRawShape>(
  context: ReadContext,
  own: Shape,
): z.ZodType<Placing & Partial<z.output<z.ZodObject<Shape>>>> {
  const folder = folderTemplate(context);
  const long = fields('option', { to: folder.describe('The folder'), on_conflict: onConflict, ...own });
  return z.union([folder.transform((to) => ({ to })), long]) as z.ZodType<
    Placing & Partial<z.output<z.ZodObject<Shape>>>
  >;
}

export function placingStep(action: string, { to, as }: Placing, plan: Step['plan']): Step {
  return { action, templates: [to?.below, as?.template], destination: to, newName: as?.template, plan };
}

/** Without `to`, the folder that the file is in. Without `as`, its name. */
export function destinationOf(
  options: Placing,
  { item, values, into }: StepContext,
): Destination & { name: string } {
  return {
    folder: options.to?.render(into, values) ?? dirname(item.path),
    name: options.as?.render(values) ?? basename(item.path),
    onConflict: options.on_conflict ?? 'rename',
  };
}

export function backTo(path: string): Destination {
  return { folder: dirname(path), name: basename(path), onConflict: 'rename' };
}

export function moveBack({ result, from, detail }: Reversible): Operation {
  return { sources: [result], to: backTo(from), consumes: true, unstamp: detail.stamp, names: detail.names };
}

export function removeResult({ result, isShared }: Reversible): Operation {
  return { sources: [result], consumes: !isShared };
}
