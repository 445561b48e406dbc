import { basename, dirname, join } from 'node:path';
import { realPathOrGiven } from '../disk/mounts.ts';
import { isWithin } from '../text/names.ts';
import { destinationsOf, type Inbox, inboxOf } from './config.ts';
import { problem, type Problem } from './problems.ts';

/** Sets what each inbox must keep out of, and finds the arrangements that could never come to rest. */
export function arrange(inboxes: Inbox[], state: string, ownFiles: readonly string[]): Problem[] {
  const problems: Problem[] = [];
  for (const [index, inbox] of inboxes.entries()) {
    const refuse = (message: string, place = inbox.place): number => problems.push(problem(place, message));
    const earlier = inboxes.slice(0, index);
    if (earlier.some(({ path }) => path === inbox.path))
      refuse(`${inbox.path} is an inbox twice. Put its rules into one list`);
    else if (earlier.some(({ name }) => name === inbox.name))
      refuse(`two inboxes are named "${inbox.name}". Give each its own "name"`);
    if (inbox.path === state) refuse('the state folder cannot be an inbox. Choose another "state"');
    if (inbox.path === inbox.failed) refuse('"failed" cannot be the inbox itself. Choose another folder');
    if (inbox.path === '/') refuse('the root folder cannot be an inbox');
    if (inbox.readyFile?.isInside && inbox.folders !== 'whole')
      refuse('a ready_file inside a folder needs "folders: whole"');
    inbox.isFed = inboxes.some(
      (other) =>
        other !== inbox &&
        destinationsOf(other).some(({ folder }) => isWithin(inbox.path, realPathOrGiven(folder))),
    );

    const kept = [state, inbox.into, inbox.failed ?? '', ...ownFiles, ...inboxes.map(({ path }) => path)];
    if (inbox.folders === 'whole') {
      for (const { folder, varies, place } of inboxes.flatMap(destinationsOf)) {
        kept.push(realPathOrGiven(folder));
        if (realPathOrGiven(folder) !== inbox.path || !varies) continue;
        refuse(
          `with "folders: whole", the folders that this rule makes in ${inbox.path} would be filed in turn. Set "into" to another folder`,
          place,
        );
      }
    }
    const inside = kept.filter((path) => path !== inbox.path && isWithin(inbox.path, path));
    inbox.excluded = [
      ...new Set(inbox.folders === 'whole' ? inside.map((path) => topmost(inbox.path, path)) : inside),
    ];
  }
  return [...problems, ...loops(inboxes)];
}

/** The folder's name; and where two have the same, as much of the path as tells them apart. */
export function defaultName(path: string, paths: readonly string[]): string {
  const ending = (full: string, depth: number): string => full.split('/').slice(-depth).join('/');
  let depth = 1;
  while (paths.some((other) => other !== path && ending(other, depth) === ending(path, depth))) depth++;
  return ending(path, depth);
}

function topmost(root: string, path: string): string {
  return dirname(path) === root || dirname(path) === path
    ? join(root, basename(path))
    : topmost(root, dirname(path));
}

function loops(inboxes: Inbox[]): Problem[] {
  const feeds = new Map(
    inboxes.map((inbox) => [
      inbox,
      destinationsOf(inbox).flatMap(({ folder, varies, place }) => {
        const fed = inboxOf(inboxes, join(realPathOrGiven(folder), varies ? 'any/file' : 'file'));
        return fed && fed !== inbox ? [{ fed, place }] : [];
      }),
    ]),
  );
  const cleared = new Set<Inbox>();
  const search = (inbox: Inbox, trail: Inbox[]): Problem[] => {
    if (cleared.has(inbox)) return [];
    const found = (feeds.get(inbox) ?? []).flatMap(({ fed, place }) => {
      if (!trail.includes(fed)) return search(fed, [...trail, fed]);
      const names = [...trail.slice(trail.indexOf(fed)), fed].map(({ name }) => name);
      return [
        problem(
          place,
          `this makes a loop of inboxes that feed each other: ${names.join(' -> ')}. File into a folder that is no inbox`,
        ),
      ];
    });
    cleared.add(inbox);
    return found;
  };
  return inboxes.flatMap((inbox) => search(inbox, [inbox]));
}
