import { readdir } from 'node:fs/promises';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import * as z from 'zod';
import type { Inbox } from '../config/config.ts';
import { inboxNamed } from '../editor/changes.ts';
import { requireSafeFolder } from '../editor/destinations.ts';
import type { DateFinding } from '../facts/date.ts';
import { Facts } from '../facts/facts.ts';
import { plain } from '../journal/search.ts';
import { rootOf } from '../engine/items.ts';
import type { Engine } from '../engine/engine.ts';
import { companionsOf, fileByHand, itemAt, leftovers, moveInto } from '../operations/by-hand.ts';
import { LISTED } from '../operations/status.ts';
import type { Backend } from './backend.ts';
import { requireInInbox, requireNoLink } from './files.ts';
import { type Access, editingOnly } from './guards.ts';
import { absolutePath, readBody, readQuery, words } from './input.ts';

export interface Leftovers {
  /** Those that failed come first, and then the latest. Cut at `LISTED` files; the count is whole. */
  files: { path: string; size: number; error?: string; restored?: boolean; companions?: string[] }[];
  count: number;
  into: string;
}

export interface FileFacts {
  type?: string;
  date?: DateFinding;
  /** The rest needs editing on. `unread` says why there is no text, and `undrawn` why an image has no picture. */
  text?: string;
  unread?: string;
  picture?: { type: string; base64: string };
  undrawn?: string;
}

const SHOWN_CHARACTERS = 1200;
const COMPLETIONS = 50;
// Below this, a folder shares no more with the file than a stray word.
const LEAST_SCORE = 0.1;

const folder = z
  .string()
  .max(4096)
  .regex(/^[^\0]*$/, 'a folder cannot hold a NUL character');

/** The routes for the files that no rule took, and those that failed. */
export function reviewRoutes({ engine, commands }: Backend): Hono<Access> {
  const api = new Hono<Access>();
  api.get('/review', (context) => {
    const { inbox, q = '' } = readQuery(context.req, { inbox: words, q: words.optional() });
    const { path: root, into } = inboxNamed(engine.config, inbox);
    const all = leftovers(engine, root)
      .filter(({ path }) => q === '' || plain(path.slice(root.length)).includes(plain(q)))
      .sort(
        (a, b) =>
          Number(b.error !== undefined) - Number(a.error !== undefined) || b.stat.ctime - a.stat.ctime,
      );
    const files = all.slice(0, LISTED).map(({ path, stat, error, isRestored }) => {
      const others = companionsOf(engine, path);
      return {
        path,
        size: stat.size,
        error,
        restored: isRestored,
        companions: others.length > 0 ? others : undefined,
      };
    });
    return context.json({ files, count: all.length, into } satisfies Leftovers);
  });
  api.post('/facts', async (context) => {
    const { inbox, file } = await fileAt(engine, (await readBody(context.req, { path: absolutePath })).path);
    const facts: FileFacts = { type: (await file.read('mime')).value, date: (await file.read('date')).value };
    if (!context.var.mayEdit) return context.json(facts);
    const [text, picture] = await Promise.all([
      file.read('text'),
      file.isFolder ? undefined : engine.services.parsers.read('picture', file.seen.path, { ocr: inbox.ocr }),
    ]);
    const start = text.value?.trim().slice(0, SHOWN_CHARACTERS);
    return context.json({
      ...facts,
      text: start,
      unread: text.unknown,
      picture: picture?.value,
      undrawn: /^image\//.test(facts.type ?? '') ? picture?.unknown : undefined,
    } satisfies FileFacts);
  });
  api.get('/folders', editingOnly, async (context) => {
    const { inbox, q = '' } = readQuery(context.req, { inbox: words, q: folder.optional() });
    return context.json({ folders: await completions(engine, inboxNamed(engine.config, inbox), q) });
  });
  api.post('/suggest', editingOnly, async (context) => {
    const { file } = await fileAt(engine, (await readBody(context.req, { path: absolutePath })).path);
    const likeness = await file.sources.like?.(file, {
      folder: '.',
      confidence: 'medium',
      isOnlyAsked: true,
    });
    const near = likeness?.value?.suggestions.filter(({ score }) => score >= LEAST_SCORE) ?? [];
    return context.json({ folders: near.map(({ folder }) => folder) });
  });
  api.post('/file', editingOnly, async (context) => {
    const { path, to } = await readBody(context.req, { path: absolutePath, to: folder.min(1) });
    // One that has failed may lie in the folder `failed`.
    const inbox = itemAt(engine, path)
      ? (await fileAt(engine, path)).inbox
      : await requireInInbox(engine.config.inboxes, path);
    const rule = moveInto(inbox, await requireSafeFolder(engine.config, inbox, to));
    return context.json({ records: await fileByHand(engine, path, rule) });
  });
  api.post('/dismiss', async (context) =>
    context.json({
      paths: await commands.dismiss(await readBody(context.req, { paths: z.array(absolutePath).min(1) })),
    }),
  );
  return api;
}

/** Only what the engine has taken up can be read: never a hidden or ignored file that lies beside it. */
async function fileAt(engine: Engine, path: string): Promise<{ inbox: Inbox; file: Facts }> {
  const item = itemAt(engine, path);
  const inbox = engine.config.inboxes.find((each) => item && each.path === rootOf(item));
  if (!item || !inbox) throw new HTTPException(404, { message: 'there is no such file in an inbox' });
  await requireNoLink(path);
  const { stat, arrived } = item;
  const seen = {
    path,
    root: inbox.path,
    stat,
    event: 'created',
    arrived,
    now: engine.services.now(),
  } as const;
  return { inbox, file: new Facts(seen, engine.sourcesOf(inbox)) };
}

/** The folders that go on from what was typed, as paths below `into`. */
async function completions({ config }: Engine, inbox: Inbox, typed: string): Promise<string[]> {
  const above = typed.slice(0, typed.lastIndexOf('/') + 1);
  const entries = await requireSafeFolder(config, inbox, above)
    .then((path) => readdir(path, { withFileTypes: true }))
    .catch(() => []);
  return entries
    .filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'))
    .map(({ name }) => above + name)
    .filter((path) => plain(path).startsWith(plain(typed)))
    .sort()
    .slice(0, COMPLETIONS);
}
