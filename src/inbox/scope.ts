import type { Inbox } from '../config/config.ts';
import type { Scope } from '../disk/worker/scope.ts';
import { fold } from '../text/names.ts';

const ANYTHING = '\u0001';

export function scopeOf(inbox: Inbox): Scope {
  const { path, folders, excluded, ignore, readyFile, hidden } = inbox;
  const marker = readyFile?.isInside
    ? undefined
    : readyFile?.name.render({ name: ANYTHING, stem: ANYTHING, ext: ANYTHING });
  const escaped =
    marker &&
    fold(marker).replace(/[^\w\s]/g, (sign) =>
      sign === ANYTHING ? '[^/]*' : sign.replace(/[$()*+.?[\\\]^{|}]/, '\\$&'),
    );
  return {
    root: path,
    folders,
    excluded,
    hidden,
    partials: inbox.conditions.has('abandoned'),
    pages: inbox.together !== undefined,
    ignore: escaped ? [...ignore, new RegExp(`^${escaped}$`)] : ignore,
  };
}
