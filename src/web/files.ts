import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import { HTTPException } from 'hono/http-exception';
import { type Inbox, inboxOf } from '../config/config.ts';
import type { Engine } from '../engine/engine.ts';
import { LISTED } from '../operations/status.ts';
import { fromBytes, native } from '../text/bytes.ts';
import { Refusal } from '../text/errors.ts';
import { fold } from '../text/names.ts';

export interface InboxFiles {
  /** Cut at `LISTED` files; the count is whole. */
  files: { path: string; size: number }[];
  count: number;
}

/** From what the daemon knows already: the disk is not read. */
export function filesIn({ config, items }: Engine, name: string, text = ''): InboxFiles {
  const inbox = config.inboxes.find((each) => each.name === name);
  if (!inbox) throw new Refusal(`there is no inbox named "${name}"`);
  const [wanted, start] = [fold(text), inbox.path.length + 1];
  const entries = [...items.all()].filter(
    ({ path, home }) => home === inbox.path && (wanted === '' || fold(path.slice(start)).includes(wanted)),
  );
  const latest = entries.sort((a, b) => b.stat.ctime - a.stat.ctime).slice(0, LISTED);
  return { files: latest.map(({ path, stat }) => ({ path, size: stat.size })), count: entries.length };
}

/** The one gate for a path that a request wants read: it is in an inbox, and no part of it is a symlink. */
export async function requireInInbox(inboxes: readonly Inbox[], path: string): Promise<Inbox> {
  const inbox = resolve(path) === path ? inboxOf(inboxes, path) : undefined;
  if (!inbox) throw new HTTPException(403, { message: 'that path is not in an inbox' });
  await requireNoLink(path);
  return inbox;
}

export async function requireNoLink(path: string): Promise<void> {
  const real = await realpath(native(path), 'buffer').then(fromBytes, () => undefined);
  // One answer for both, so that it does not tell what is there beyond a link.
  if (real !== path) throw new HTTPException(404, { message: 'there is no such file in the inbox' });
}
