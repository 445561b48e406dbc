import { homedir } from 'node:os';
import { Hono } from 'hono';
import * as z from 'zod';
import { ACTIONS } from '../actions/index.ts';
import { realPath } from '../disk/mounts.ts';
import { explain } from '../operations/explain.ts';
import { Refusal } from '../text/errors.ts';
import { packageVersion } from '../text/package.ts';
import type { Backend } from './backend.ts';
import type { Changes } from './changes.ts';
import { filesIn, requireInInbox } from './files.ts';
import type { Access } from './guards.ts';
import { absolutePath, readBody, readQuery, whole, words } from './input.ts';
import { logPage } from './log.ts';
import { rulesOf } from './rules.ts';
import { talliesOf } from './tallies.ts';

export interface About {
  version: string;
  /** The page shows paths below it as `~/…`. */
  home: string;
  /** The actions that undo can reverse. */
  undoable: string[];
  /** Whether editing is on for the token that asks. */
  mayEdit: boolean;
}

const id = z.int().positive();

/** The routes below /api/. Whoever gets here has shown the token. */
export function createApi({ engine, commands }: Backend, changes: Changes): Hono<Access> {
  const { journal, services } = engine;
  const about: Omit<About, 'mayEdit'> = {
    version: packageVersion(),
    home: realPath(homedir()),
    undoable: ACTIONS.filter(({ undo }) => typeof undo === 'function').map(({ key }) => key),
  };
  const api = new Hono<Access>();

  api.get('/about', (context) => context.json({ ...about, mayEdit: context.var.mayEdit }));
  api.get('/status', async (context) => context.json(await commands.status(null)));
  api.get('/rules', (context) => context.json({ inboxes: rulesOf(engine) }));
  api.get('/changes', async (context) => {
    const { seen } = readQuery(context.req, { seen: whole().optional() });
    return context.json({ revision: await changes.next(seen, context.req.raw.signal) });
  });
  api.get('/log', async (context) => {
    const { q, limit, ...filter } = readQuery(context.req, {
      q: words.optional(),
      status: z.enum(['done', 'skipped', 'failed', 'undone']).optional(),
      inbox: words.optional(),
      rule: words.optional(),
      run: whole().optional(),
      before: whole().optional(),
      after: whole().optional(),
      limit: whole(1, 1000).default(50),
    });
    const { signal } = context.req.raw;
    return context.json(await logPage(journal.records, { ...filter, text: q, isWide: true }, limit, signal));
  });
  api.get('/tallies', (context) => {
    const { days } = readQuery(context.req, { days: whole(1, 366).default(30) });
    return context.json(talliesOf(journal, services.now(), days));
  });
  api.get('/files', (context) => {
    const { inbox, q } = readQuery(context.req, { inbox: words, q: words.optional() });
    return context.json(filesIn(engine, inbox, q));
  });

  // A POST, as only JSON can carry a name that is not UTF-8.
  api.post('/explain', async (context) => {
    const { path, rule } = await readBody(context.req, { path: absolutePath, rule: words.optional() });
    const { config } = engine;
    const inbox = await requireInInbox(config.inboxes, path);
    if (rule !== undefined && !inbox.rules.some(({ name }) => name === rule))
      throw new Refusal(`the inbox "${inbox.name}" has no rule named "${rule}"`);
    return context.json(await explain(config, services, path, { rule }));
  });
  api.post('/undo', async (context) => {
    const selection = await readBody(context.req, { ids: z.array(id).min(1).optional(), run: id.optional() });
    if (!selection.ids && !selection.run) throw new Refusal('say what to undo: "ids" or "run"');
    return context.json(await commands.undo(selection));
  });
  api.post('/retry', async (context) => {
    const selection = await readBody(context.req, { paths: z.array(absolutePath).min(1).optional() });
    return context.json({ paths: await commands.retry(selection) });
  });
  for (const [route, paused] of Object.entries({ '/pause': true, '/resume': false })) {
    api.post(route, async (context) => {
      const { inbox } = await readBody(context.req, { inbox: words.optional() });
      return context.json({ inboxes: commands.pause({ inbox, paused }), paused });
    });
  }
  return api;
}
