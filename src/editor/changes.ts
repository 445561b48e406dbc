import type { Config, Inbox } from '../config/config.ts';
import { SourceDocument } from '../config/document.ts';
import type { Place } from '../config/problems.ts';
import { realPath } from '../disk/mounts.ts';
import type { Rule } from '../rules/rule.ts';
import { Refusal } from '../text/errors.ts';
import { type Data, type Fields, isFields, listOf } from './data.ts';
import type { Change, Snapshot } from './files.ts';
import { splice } from './splice.ts';

type Path = (string | number)[];
type Edit = (list: Data[], index: number) => unknown;

/** By a rule's name. With neither, the rule is appended. */
export interface Placement {
  replace?: string;
  before?: string;
}

export function inboxNamed({ inboxes }: Config, name: string): Inbox {
  const inbox = inboxes.find((each) => each.name === name || each.path === name);
  if (!inbox) throw new Refusal(`there is no inbox named "${name}"`);
  return inbox;
}

export function ruleNamed(inbox: Inbox, name: string): Rule {
  const rule = inbox.rules.find((each) => each.name === name);
  if (!rule) throw new Refusal(`the inbox "${inbox.name}" has no rule named "${name}"`);
  return rule;
}

export function placeRule(
  snapshot: Snapshot,
  inbox: Inbox,
  rule: Fields,
  { replace, before }: Placement,
): Change {
  if (replace !== undefined && before !== undefined)
    throw new Refusal('give "replace" or "before", not both');
  const named = replace ?? before;
  const gone = replace === undefined ? 0 : 1;
  if (named !== undefined)
    return atRule(snapshot, ruleNamed(inbox, named), (list, index) => list.splice(index, gone, rule));

  // Beside the other rules, unless their file serves another inbox too.
  const last = inbox.rules.at(-1);
  const isShared = snapshot.config.inboxes.some(
    (other) => other !== inbox && other.rules.some(({ place }) => place.file === last?.place.file),
  );
  if (last && !isShared) return atRule(snapshot, last, (list, index) => list.splice(index + 1, 0, rule));
  const path = ['inboxes', snapshot.config.inboxes.indexOf(inbox), 'rules'];
  return editList(snapshot, open(snapshot, snapshot.config.file), path, (list) => list.push(rule));
}

export function removeRule(snapshot: Snapshot, rule: Rule): Change {
  return atRule(snapshot, rule, (list, index) => list.splice(index, 1));
}

/** Within the list that holds it, so that one file changes. */
export function moveRule(snapshot: Snapshot, rule: Rule, by: -1 | 1): Change {
  return atRule(snapshot, rule, (list, index) => {
    if (list[index + by] === undefined)
      throw new Refusal(
        `"${rule.name}" is the ${by < 0 ? 'first' : 'last'} of its list in ${rule.place.file}`,
      );
    list.splice(index + by, 0, ...list.splice(index, 1));
  });
}

export function appendInbox(snapshot: Snapshot, inbox: Fields): Change {
  return editList(snapshot, open(snapshot, snapshot.config.file), ['inboxes'], (list) => list.push(inbox));
}

function atRule(snapshot: Snapshot, { place }: Rule, edit: Edit): Change {
  const document = open(snapshot, place.file);
  const data = document.data as Data;
  const lists =
    place.file === snapshot.config.file
      ? snapshot.config.inboxes.map((_, index) => ['inboxes', index, 'rules'])
      : [isFields(data) && 'rules' in data ? ['rules'] : []];
  const isHere = ({ line, column }: Place): boolean => line === place.line && column === place.column;
  for (const path of lists) {
    const index = listOf(valueAt(data, path)).findIndex((_, at) => isHere(document.locate([...path, at])));
    if (index !== -1) return editList(snapshot, document, path, (list) => edit(list, index));
  }
  throw new Refusal(`the rule was not found at ${place.file}:${place.line}`);
}

function editList(
  snapshot: Snapshot,
  document: SourceDocument,
  path: Path,
  edit: (list: Data[]) => unknown,
): Change {
  const { file } = document;
  const before = document.data as Data;
  const old = valueAt(before, path);
  const list = listOf(old);
  edit(list);
  const value = isFields(old) && list.length === 1 ? (list[0] ?? null) : list;
  return { file, text: splice(file, textOf(snapshot, file), before, withValue(before, path, value)) };
}

function open(snapshot: Snapshot, file: string): SourceDocument {
  return new SourceDocument(file, textOf(snapshot, file));
}

function textOf({ texts }: Snapshot, file: string): string {
  return texts.get(realPath(file)) ?? '';
}

function valueAt(data: Data, path: Path): Data {
  return path.reduce<Data>(
    (at, step) => (typeof step === 'number' ? listOf(at)[step] : isFields(at) ? at[step] : null) ?? null,
    data,
  );
}

function withValue(data: Data, [step, ...rest]: Path, value: Data): Data {
  if (step === undefined) return value;
  const inner = withValue(valueAt(data, [step]), rest, value);
  if (typeof step === 'string') return { ...(data as Fields), [step]: inner };
  return Array.isArray(data) ? data.with(step, inner) : inner;
}
