import { fold } from '../../text/names.ts';
import { isPartial, isPassedOver } from '../../text/temporary.ts';

/** Which paths an inbox takes, as plain data for a worker thread. */
export interface Scope {
  root: string;
  folders: 'ignore' | 'descend' | 'whole';
  excluded: string[];
  ignore: RegExp[];
  hidden: boolean;
  /** Whether it takes partial downloads, and the folders of saved pages. */
  partials: boolean;
  pages: boolean;
}

/** Looks at the last segment of the path alone. */
export function isIgnored(scope: Scope, path: string): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const isWanted = scope.partials && isPartial(name) && (scope.hidden || !name.startsWith('.'));
  if ((isPassedOver(name, scope.hidden) && !isWanted) || scope.excluded.includes(path)) return true;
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
    !isPartial(parent) &&
    !isIgnored(scope, parent) &&
    isReachable(scope, parent)
  );
}
