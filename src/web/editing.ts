import { Hono } from 'hono';
import * as z from 'zod';
import type { Config } from '../config/config.ts';
import { SourceDocument } from '../config/document.ts';
import { PRESETS } from '../config/presets.ts';
import { ConfigError } from '../config/problems.ts';
import { Limiter } from '../disk/limiter.ts';
import { inboxNamed } from '../editor/changes.ts';
import { type Fields, isFields, toData } from '../editor/data.ts';
import { Editor } from '../editor/editor.ts';
import { formOf } from '../editor/form.ts';
import { presetNamed } from '../editor/presets.ts';
import { printYaml } from '../editor/print.ts';
import { proposeRule } from '../editor/propose.ts';
import type { ActionRecord } from '../journal/record.ts';
import { parsingOnce, preview } from '../operations/preview.ts';
import { Refusal } from '../text/errors.ts';
import type { Backend } from './backend.ts';
import { type Access, editingOnly, requireEditing } from './guards.ts';
import { absolutePath, readBody, words } from './input.ts';

export interface Presets {
  presets: { name: string; summary: string; lacking: string[]; path: string; into?: string }[];
}

const rule = z.unknown().transform(toRuleData);
const version = words.optional();
const placement = { replace: words.optional(), before: words.optional() };
const named = { inbox: words, name: words, version };

/** The routes that preview and change the rules. */
export function editingRoutes({ engine, commands }: Backend): Hono<Access> {
  const editor = new Editor(engine, () => commands.reload(null));
  const api = new Hono<Access>();

  const services = parsingOnce(engine);
  const inTurn = new Limiter(1);
  api.post('/preview', async (context) => {
    const {
      rule: given,
      limit,
      ...request
    } = await readBody(context.req, {
      inbox: words,
      rule: z.unknown().optional(),
      limit: z.int().positive().optional(),
      ...placement,
    });
    // A draft that the page has typed past is given up.
    const { signal } = context.req.raw;
    const dryRun = (config: Config, root: string): Promise<ActionRecord[]> =>
      inTurn.run(() => (signal.throwIfAborted(), preview(config, services, root, signal)));
    if (given === undefined)
      return context.json({
        records: await dryRun(engine.config, inboxNamed(engine.config, request.inbox).path),
      });
    requireEditing(context);
    return context.json(await editor.preview({ ...request, rule: toRuleData(given) }, { dryRun, limit }));
  });

  api.get('/rules/written', editingOnly, (context) => context.json(editor.written()));
  api.get('/rules/form', editingOnly, (context) => context.json(formOf(engine.config)));
  api.get('/presets', editingOnly, (context) =>
    context.json({
      presets: PRESETS.map(presetNamed).map(({ name, summary, lacking, inbox: { path, into } }) => ({
        name,
        summary,
        lacking,
        path,
        into,
      })),
    }),
  );
  api.post('/rules/convert', editingOnly, async (context) => {
    const { yaml, rule: given } = await readBody(context.req, {
      yaml: z.string().optional(),
      rule: z.unknown().optional(),
    });
    const data = toRuleData(yaml === undefined ? given : readYaml(yaml));
    return context.json({ rule: data, yaml: `${printYaml(data)}\n` });
  });
  api.post('/rules/propose', editingOnly, async (context) => {
    const shape = { inbox: words, paths: z.array(absolutePath).min(1), to: words.optional() };
    const { inbox, paths, to } = await readBody(context.req, shape);
    return context.json({ rule: proposeRule(inboxNamed(engine.config, inbox), paths, to) });
  });
  api.post('/rules/save', editingOnly, async (context) =>
    context.json(
      await editor.save(await readBody(context.req, { inbox: words, rule, version, ...placement })),
    ),
  );
  api.post('/rules/remove', editingOnly, async (context) =>
    context.json(await editor.remove(await readBody(context.req, named))),
  );
  api.post('/rules/move', editingOnly, async (context) => {
    const { by, ...request } = await readBody(context.req, { ...named, by: z.literal([-1, 1]) });
    return context.json(await editor.move(request, by));
  });
  api.post('/rules/restore', editingOnly, async (context) =>
    context.json(await editor.restore((await readBody(context.req, { version })).version)),
  );
  api.post('/inboxes/add', editingOnly, async (context) =>
    context.json(
      await editor.addInbox(
        await readBody(context.req, { path: words, into: words.optional(), preset: words.optional() }),
      ),
    ),
  );
  return api;
}

// In a list of rules, a text would name a file to include.
function toRuleData(given: unknown): Fields {
  if (!isFields(given)) throw new Refusal('a rule is a map with "then", and mostly "name" and "when"');
  return toData(given) as Fields;
}

/** A rule that is pasted from a file comes as a list of one. */
function readYaml(text: string): unknown {
  const { data, problems } = new SourceDocument('the rule', text);
  if (problems.some(({ severity }) => severity === 'error')) throw new ConfigError(problems);
  return Array.isArray(data) && data.length === 1 ? data[0] : data;
}
