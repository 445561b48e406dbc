import { resolve } from 'node:path';
import type { Config, Inbox } from '../config/config.ts';
import type { Reading } from '../facts/content.ts';
import type { Facts } from '../facts/facts.ts';
import type { Likeness, LikeQuestion } from '../facts/likeness.ts';
import { CLOSED } from '../facts/parsers.ts';
import { messageOf } from '../text/errors.ts';
import type { Tree } from './examples.ts';
import { Learner, type Records } from './learner.ts';

export interface Setting {
  config: Pick<Config, 'state' | 'inboxes'>;
  inbox: Pick<Inbox, 'into' | 'ocr'>;
  records: Records;
}

// The cache brings a tree back within a second or two, so an idle daemon need not hold it.
const IDLE_MS = 10 * 60 * 1000;

/** One learner for each tree that is in use. */
export class Learners {
  private readonly open = new Map<string, { learner: Learner; users: number; idle: NodeJS.Timeout }>();
  private isClosed = false;

  /** A line for a person, while examples are being read. */
  get progress(): string | undefined {
    return [...this.open.values()].find(({ learner }) => learner.progress)?.learner.progress;
  }

  /** The folder that a file belongs in, if any, and the best few in any case. Never rejects. */
  async compare(file: Facts, question: LikeQuestion, setting: Setting): Promise<Reading<Likeness>> {
    if (this.isClosed) return { unknown: CLOSED };
    const tree = treeOf(resolve(setting.inbox.into, question.folder), setting.config, setting.inbox.ocr);
    const held = this.hold(tree);
    held.users++;
    try {
      return await held.learner.judge(file, question, setting.records);
    } catch (error) {
      return { unknown: messageOf(error) };
    } finally {
      held.users--;
      held.idle.refresh();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.open.values()].map(({ learner }) => learner.close()));
  }

  private hold(tree: Tree): { learner: Learner; users: number; idle: NodeJS.Timeout } {
    const key = JSON.stringify(tree);
    const release = (): void => {
      if (held.users > 0) return;
      this.open.delete(key);
      void held.learner.close();
    };
    const held = this.open.get(key) ?? {
      learner: new Learner(tree),
      users: 0,
      idle: setTimeout(release, IDLE_MS).unref(),
    };
    this.open.set(key, held);
    return held;
  }
}

export function treeOf(root: string, { state, inboxes }: Setting['config'], ocr?: readonly string[]): Tree {
  const excluded = [state, ...inboxes.flatMap(({ path, failed }) => (failed ? [path, failed] : [path]))];
  return { root, state, ocr, excluded };
}
