import type { Step } from '../actions/action.ts';
import type { Group } from '../text/sets.ts';
import type { Categories } from '../facts/categories.ts';
import type { DateOrder } from '../facts/find-date.ts';
import type { Rule } from '../rules/rule.ts';
import { isWithin, type Numbering } from '../text/names.ts';
import type { ReadyFile } from './inbox-values.ts';
import type { Place, Problem } from './problems.ts';
import type { Listen } from './settings.ts';

/** Checked, with defaults filled in. Paths are absolute, with their symlinks resolved. Times are in milliseconds. */
export interface Config {
  file: string;
  /** Every file that was read, and every folder in which a glob may find another. */
  sources: string[];
  state: string;
  categories: Categories;
  timezone?: string;
  history: number;
  log?: 'json' | 'text';
  web?: { listen?: Listen; hosts?: string[]; edit?: boolean };
  inboxes: Inbox[];
  warnings: Problem[];
}

export interface Inbox {
  name: string;
  path: string;
  create: boolean;
  into: string;
  folders: 'ignore' | 'descend' | 'whole';
  settle: number;
  patience: number;
  rescan: number;
  watch: 'auto' | 'events' | 'poll';
  readyFile?: ReadyFile;
  together?: readonly Group[];
  hidden: boolean;
  prune: boolean;
  numbering?: Numbering;
  onFailure?: Step[];
  failed?: string;
  retries: number;
  retryDelay: number;
  /** For a name, or a path below the inbox, that `fold` has been over. */
  ignore: RegExp[];
  ocr?: string[];
  dateOrder: DateOrder;
  rules: Rule[];
  /** The keys of the conditions that its rules use. */
  conditions: ReadonlySet<string>;
  /** Whether a rule of another inbox names it as a destination, and so may make it. */
  isFed: boolean;
  /** Paths inside it that are not its business: the state, its destinations, other inboxes. */
  excluded: string[];
  place: Place;
}

/** The inbox that would take an item at this path. */
export function inboxOf(inboxes: readonly Inbox[], path: string): Inbox | undefined {
  return inboxes.find(
    (inbox) =>
      path !== inbox.path &&
      isWithin(inbox.path, path) &&
      (inbox.folders === 'descend' || !path.includes('/', inbox.path.length + 1)) &&
      !inbox.excluded.some((excluded) => isWithin(excluded, path)),
  );
}

/** The fixed part of every destination that an inbox's rules name. */
export function destinationsOf(inbox: Inbox): { folder: string; varies: boolean; place: Place }[] {
  const named = inbox.rules.flatMap(({ steps, place }) =>
    steps.flatMap(({ destination }) =>
      destination
        ? [{ folder: destination.base(inbox.into), varies: destination.below !== undefined, place }]
        : [],
    ),
  );
  return inbox.failed ? [...named, { folder: inbox.failed, varies: false, place: inbox.place }] : named;
}

const systemTimezone = process.env.TZ;

/** One time zone for the whole process, so that schedules, conditions and templates agree. */
export function applyTimezone({ timezone = systemTimezone }: Pick<Config, 'timezone'>): void {
  if (timezone === process.env.TZ) return;
  if (timezone === undefined) delete process.env.TZ;
  else process.env.TZ = timezone;
}
