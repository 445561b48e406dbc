import { readlinkSync } from 'node:fs';
import { type EntryKind, walk } from '../disk/walk.ts';
import { native } from '../text/bytes.ts';
import { plural } from '../text/printable.ts';
import { identityOf, statOrWarn } from './files.ts';
import { type Observer, reasonOf } from './observer.ts';
import { byText } from './order.ts';
import { sameBytes } from './same-bytes.ts';

export type Status = 'same' | 'different' | 'only_left' | 'only_right';

export interface Comparison {
  /** Below both folders. */
  path: string;
  status: Status;
  /** What each side has there. */
  left?: EntryKind;
  right?: EntryKind;
}

/** Every name in two folders, in order. A folder that both have is entered; any other is one entry. */
export function* compareFolders(
  leftRoot: string,
  rightRoot: string,
  observer: Observer,
): Generator<Comparison> {
  let count = 0;
  const describe = (): string => `${plural(count, 'file')} compared`;
  const counting: Observer = { ...observer, progress: () => observer.progress(describe) };

  function* compare(leftFolder: string, rightFolder: string, prefix: string): Generator<Comparison> {
    const [lefts, rights] = [list(leftFolder, observer), list(rightFolder, observer)];
    // Behind a folder that cannot be read, nothing is known to be missing.
    if (!lefts || !rights) return;
    const names = [...lefts.keys()];
    for (const name of rights.keys()) if (!lefts.has(name)) names.push(name);
    for (const name of names.sort(byText)) {
      observer.progress(describe);
      const [path, left, right] = [prefix + name, lefts.get(name), rights.get(name)];
      const [leftPath, rightPath] = [leftFolder + name, rightFolder + name];
      if (left === 'folder' && right === 'folder')
        yield* compare(`${leftPath}/`, `${rightPath}/`, `${path}/`);
      else if (!left || !right) yield { path, status: left ? 'only_left' : 'only_right', left, right };
      else {
        count++;
        const status = compareEntries(leftPath, rightPath, counting);
        if (status) yield { path, status, left, right };
      }
    }
  }
  yield* compare(leftRoot.replace(/\/?$/, '/'), rightRoot.replace(/\/?$/, '/'), '');
}

/** Two things that are not both folders. Gives nothing, after a warning, if one cannot be read. */
export function compareEntries(
  leftPath: string,
  rightPath: string,
  observer: Observer,
): 'same' | 'different' | undefined {
  const [left, right] = [statOrWarn(leftPath, observer), statOrWarn(rightPath, observer)];
  if (!left || !right) return undefined;
  if (left.ino === right.ino && identityOf(leftPath, left) === identityOf(rightPath, right)) return 'same';
  // A pipe, socket or device has no content that could show it to be the same.
  if (left.kind !== right.kind || left.kind === 'special') return 'different';
  // Files such as those in /proc claim to be empty, whatever they hold.
  if (left.kind === 'file' && left.size !== right.size && left.size > 0 && right.size > 0) return 'different';

  let reading = leftPath;
  const describe = (): string => `comparing ${leftPath}`;
  const onRead = (path: string): void => {
    reading = path;
    observer.progress(describe);
  };
  const targetOf = (path: string): Buffer => readlinkSync(native((reading = path)), 'buffer');
  try {
    const isSame =
      left.kind === 'link'
        ? targetOf(leftPath).equals(targetOf(rightPath))
        : sameBytes(leftPath, rightPath, onRead);
    return isSame ? 'same' : 'different';
  } catch (error) {
    observer.warn(reading, reasonOf(error));
    return undefined;
  }
}

function list(folder: string, observer: Observer): Map<string, EntryKind> | undefined {
  const kinds = new Map<string, EntryKind>();
  try {
    for (const { name, kind } of walk(folder, { enter: () => false })) kinds.set(name, kind);
    return kinds;
  } catch (error) {
    observer.warn(folder, reasonOf(error));
    return undefined;
  }
}
