import { isAbsolute, resolve } from 'node:path';
import { isDeepStrictEqual as isEqual } from 'node:util';
import type { Inbox } from '../config/config.ts';
import { PRESETS } from '../config/presets.ts';
import type { Engine } from '../engine/engine.ts';
import type { Rule } from '../rules/rule.ts';
import { Refusal } from '../text/errors.ts';
import { unknownWord } from '../text/suggest.ts';
import {
  appendInbox,
  inboxNamed,
  moveRule,
  type Placement,
  placeRule,
  removeRule,
  ruleNamed,
} from './changes.ts';
import type { Fields } from './data.ts';
import { fromHome, requireSafeRoot } from './destinations.ts';
import { Outdated } from './errors.ts';
import {
  type Change,
  previousVersion,
  readSnapshot,
  type Snapshot,
  versionOf,
  withChange,
  writeChange,
} from './files.ts';
import {
  lockOf,
  requireLocksKept,
  requireNoVariable,
  requireSafeDraft,
  requireSafeSteps,
  requireUnlocked,
} from './guards.ts';
import { presetNamed } from './presets.ts';
import { type Trial, type TrialOptions, tryDraft } from './trial.ts';

export interface Written {
  /** Of all the files together. A change that names another is refused. */
  version: string;
  /** The file whose version before the last save can be brought back. */
  restorable: string | null;
  /** A rule that is locked is given without its definition, which may hold secrets. */
  inboxes: { name: string; rules: { name: string; takesAll: boolean; lock?: string; rule?: Fields }[] }[];
}

export interface Draft extends Placement {
  inbox: string;
  rule: Fields;
  version?: string;
}

export interface RuleRequest {
  inbox: string;
  name: string;
  version?: string;
}

export interface NewInbox {
  path: string;
  into?: string;
  preset?: string;
}

/** Changes the configuration's files for the page. Each change is loaded and checked before it is written. */
export class Editor {
  /** `reload` has the daemon take up what was written. */
  constructor(
    private readonly engine: Pick<Engine, 'config' | 'setPaused'>,
    private readonly reload: () => Promise<unknown>,
  ) {}

  written(): Written {
    const snapshot = this.read();
    return {
      version: versionOf(snapshot),
      restorable: previousVersion(snapshot, this.engine.config.state)?.file ?? null,
      inboxes: snapshot.config.inboxes.map((inbox) => ({
        name: inbox.name,
        rules: inbox.rules.map((rule) => {
          const lock = lockOf(inbox, rule);
          const takesAll = rule.isEnabled && !rule.when && !rule.continues && !rule.schedule;
          return { name: rule.name, takesAll, lock, rule: lock ? undefined : (rule.definition as Fields) };
        }),
      })),
    };
  }

  async preview(draft: Draft, options: TrialOptions): Promise<Trial> {
    const { after, inbox, rule } = await this.place(draft);
    return tryDraft(after.config, inbox, rule, options);
  }

  async save(draft: Draft): Promise<{ name: string; file: string }> {
    const { before, change, rule } = await this.place(draft);
    await this.write(before, change);
    return { name: rule.name, file: change.file };
  }

  remove(request: RuleRequest): Promise<{ file: string }> {
    return this.changeRule(request, removeRule);
  }

  move(request: RuleRequest, by: -1 | 1): Promise<{ file: string }> {
    return this.changeRule(request, (snapshot, rule) => moveRule(snapshot, rule, by));
  }

  /** This is a save too, so doing it again brings the change back. */
  async restore(version?: string): Promise<{ file: string }> {
    const before = this.read(version);
    const change = previousVersion(before, this.engine.config.state);
    if (!change)
      throw new Outdated(
        'there is no version to bring back: nothing was saved here, or the file has changed since',
      );
    const { config } = withChange(before, change);
    requireLocksKept(before.config, config);
    return this.write(before, change, config.inboxes);
  }

  async addInbox({ path, into, preset }: NewInbox): Promise<{ name: string; file: string }> {
    const before = this.read();
    if (preset !== undefined && !PRESETS.includes(preset))
      throw new Refusal(unknownWord('preset', preset, PRESETS));
    const chosen = preset === undefined ? undefined : presetNamed(preset);
    const folders = { path, ...(into !== undefined && { into }) };
    requireNoVariable(folders);
    for (const folder of Object.values(folders)) requireSafeRoot(before.config, absolute(folder));
    // The preset's own folders, and its name for them, give way to others that were asked for.
    const isAsOffered = path === chosen?.inbox.path && into === chosen.inbox.into;
    const settings = Object.entries(chosen?.inbox ?? { create: 'true', rules: [] }).filter(
      ([key]) => isAsOffered || !['path', 'into', 'failed', 'name'].includes(key),
    );
    const inbox = { ...folders, ...Object.fromEntries(settings) };
    const change =
      chosen && before.texts.size === 0
        ? { file: before.config.file, text: chosen.configWith(inbox) }
        : appendInbox(before, inbox);
    const { config } = await this.check(before, change);
    const { file } = await this.write(before, change, config.inboxes);
    return { name: config.inboxes.at(-1)?.name ?? '', file };
  }

  private read(version?: string): Snapshot {
    const snapshot = readSnapshot(this.engine.config);
    if (version !== undefined && version !== versionOf(snapshot))
      throw new Outdated('the configuration has changed meanwhile, so nothing was written');
    return snapshot;
  }

  private async place(
    draft: Draft,
  ): Promise<{ before: Snapshot; change: Change; after: Snapshot; inbox: Inbox; rule: Rule }> {
    const before = this.read(draft.version);
    const old = inboxNamed(before.config, draft.inbox);
    const replaced = draft.replace === undefined ? undefined : ruleNamed(old, draft.replace);
    if (replaced) requireUnlocked(old, replaced);
    requireSafeDraft(draft.rule, replaced);
    const change = placeRule(before, old, draft.rule, draft);
    const after = await this.check(before, change, replaced);
    const inbox = inboxNamed(after.config, old.path);
    const from = old.rules.findIndex(({ name }) => name === (draft.replace ?? draft.before));
    const rule = inbox.rules[from === -1 ? old.rules.length : from];
    if (!rule || !isEqual(rule.definition, draft.rule))
      throw new Refusal('the rule cannot be placed there. Write it in its file');
    return { before, change, after, inbox, rule };
  }

  private async changeRule(
    request: RuleRequest,
    edit: (snapshot: Snapshot, rule: Rule) => Change,
  ): Promise<{ file: string }> {
    const before = this.read(request.version);
    const inbox = inboxNamed(before.config, request.inbox);
    const rule = ruleNamed(inbox, request.name);
    requireUnlocked(inbox, rule);
    const change = edit(before, rule);
    await this.check(before, change);
    return this.write(before, change);
  }

  private async check(before: Snapshot, change: Change, replaced?: Rule): Promise<Snapshot> {
    const after = withChange(before, change);
    requireLocksKept(before.config, after.config);
    await requireSafeSteps(before.config, after.config, replaced);
    return after;
  }

  /** Those of `inboxes` that are new are paused first, so that nothing moves before it has been seen. */
  private async write(before: Snapshot, change: Change, inboxes: Inbox[] = []): Promise<{ file: string }> {
    for (const { path } of inboxes)
      if (!before.config.inboxes.some((known) => known.path === path)) this.engine.setPaused(path, true);
    writeChange(before, change, this.engine.config.state);
    await this.reload();
    return { file: change.file };
  }
}

function absolute(folder: string): string {
  const path = fromHome(folder);
  if (!isAbsolute(path) || path.includes('\0'))
    throw new Refusal(`write the folder "${folder}" in full, from / or from ~/`);
  return resolve(path);
}
