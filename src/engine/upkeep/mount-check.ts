import { locate } from '../../disk/mount-table.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import { within } from '../../text/time.ts';

export interface MountReport {
  space: { folder: string; free: number; total: number }[];
  /** The points of the mounts that do not answer. */
  silent: string[];
}

interface Question {
  since: number;
  answer: Promise<{ free: number; total: number } | null>;
}

const ANSWER_MS = 800;
// A busy share, or a small machine that must first start a thread, takes longer than that without being at fault.
const WARN_AFTER_MS = 4000;

/** Asks mounts how full they are, which also shows one that hangs. Each has at most one question open. */
export class MountCheck {
  private readonly asked = new Map<string, Question>();

  constructor(private readonly disk: Disk) {}

  /** For a warning, only mounts that can hang are asked, and they get more time. */
  async check(folders: Iterable<string>, isForWarning = false): Promise<MountReport> {
    const mounts = new Map<string, string>();
    for (const folder of folders) {
      const { mount } = locate(folder);
      const key = mount?.device ?? folder;
      if (!mounts.has(key) && (!isForWarning || mount?.mayHang)) mounts.set(key, folder);
    }
    const report: MountReport = { space: [], silent: [] };
    const questions = [...mounts].map(([key, folder]) => this.ask(key, folder));
    const answers = await Promise.all(questions.map(({ answer }) => within(ANSWER_MS, answer)));
    [...mounts.values()].forEach((folder, index) => {
      const [answer, { mount }] = [answers[index], locate(folder)];
      const isOverdue = !isForWarning || performance.now() - (questions[index]?.since ?? 0) >= WARN_AFTER_MS;
      if (answer) report.space.push({ folder, ...answer });
      else if (answer === undefined && isOverdue && mount?.mayHang) report.silent.push(mount.point);
    });
    return report;
  }

  private ask(key: string, folder: string): Question {
    const asked = this.asked.get(key) ?? {
      since: performance.now(),
      answer: this.disk('freeSpace', folder)
        .then(
          (space) => space ?? null,
          () => null,
        )
        .finally(() => this.asked.delete(key)),
    };
    this.asked.set(key, asked);
    return asked;
  }
}

export const silentWhy = (point: string): string =>
  `the mount ${point} does not answer, so files wait for it`;
