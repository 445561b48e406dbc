import type { Inbox } from '../config/config.ts';
import { fold } from '../text/names.ts';
import { isPassedOver } from './names.ts';

/** Which paths an inbox takes, as plain data for a worker thread. */
export interface Scope {
  root: string;
  folders: Inbox['folders'];
  excluded: string[];
  ignore: RegExp[];
}

const ANYTHING = '\u0001';

export function scopeOf({ path, folders, excluded, ignore, readyFile }: Inbox): Scope {
  const marker = readyFile?.render({ name: ANYTHING, stem: ANYTHING, ext: ANYTHING });
  const escaped =
    marker &&
    fold(marker).replace(/[^\w\s]/g, (sign) =>
      sign === ANYTHING ? '[^/]*' : sign.replace(/[$()*+.?[\\\]^{|}]/, '\\$&'),
    );
  return {
    root: path,
    folders,
    excluded,
    ignore: escaped ? [...ignore, new RegExp(`^${escaped}$`)] : ignore,
  };
}

/** Looks at the last segment of the path alone. */
export function isIgnored(scope: Scope, path: string): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (isPassedOver(name) || scope.excluded.includes(path)) return true;
  if (scope.ignore.length === 0) return false;
  const [folded, relative] = [fold(name), fold(path.slice(scope.root.length + 1))];
  return scope.ignore.some((pattern) => pattern.test(folded) || pattern.test(relative));
}

/** Whether a scan would get as far as the folder that holds this path. */
export function isReachable(scope: Scope, path: string): boolean {
  const parent = path.slice(0, path.lastIndexOf('/'));
  if (parent === scope.root) return true;
  return (
    scope.folders === 'descend' &&
    parent.startsWith(`${scope.root}/`) &&
    !isIgnored(scope, parent) &&
    isReachable(scope, parent)
  );
}
