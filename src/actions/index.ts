import type { Action } from './action.ts';
import { checksum } from './checksum.ts';
import { chmod } from './chmod.ts';
import { compress } from './compress.ts';
import { copy } from './copy.ts';
import { destroy } from './delete.ts';
import { extract } from './extract.ts';
import { leave } from './leave.ts';
import { link } from './link.ts';
import { move } from './move.ts';
import { notify } from './notify.ts';
import { rename } from './rename.ts';
import { run } from './run.ts';
import { trash } from './trash.ts';
import { webhook } from './webhook.ts';

export const ACTIONS: readonly Action[] = [
  move,
  copy,
  rename,
  compress,
  extract,
  link,
  trash,
  destroy,
  chmod,
  checksum,
  run,
  webhook,
  notify,
  leave,
];
