import { locate } from '../../disk/mount-table.ts';
import type { Disk } from '../../disk/worker/tasks.ts';
import { within } from '../../text/time.ts';

export interface MountReport {
  space: { folder: string; free: number; total: number }[];
  /** The points of the mounts that do not answer. */
  silent: string[];
}

const ANSWER_MS = 800;

/** Asks mounts how full they are, which also shows one that hangs. Each has at most one question open. */
export class MountCheck {
  private readonly asked = new Map<string, Promise<{ free: number; total: number } | null>>();

  constructor(private readonly disk: Disk) {}

  async check(folders: Iterable<string>, onlyServed = false): Promise<MountReport> {
    const mounts = new Map<string, string>();
    for (const folder of folders) {
      const { mount } = locate(folder);
      const key = mount?.device ?? folder;
      if (!mounts.has(key) && (!onlyServed || mount?.mayHang)) mounts.set(key, folder);
    }
    const report: MountReport = { space: [], silent: [] };
    const answers = await Promise.all(
      [...mounts].map(([key, folder]) => within(ANSWER_MS, this.ask(key, folder))),
    );
    [...mounts.values()].forEach((folder, index) => {
      const [answer, { mount }] = [answers[index], locate(folder)];
      if (answer) report.space.push({ folder, ...answer });
      else if (answer === undefined && mount?.mayHang) report.silent.push(mount.point);
    });
    return report;
  }

  private ask(key: string, folder: string): Promise<{ free: number; total: number } | null> {
    const asked =
      this.asked.get(key) ??
      this.disk('freeSpace', folder)
        .then(
          (space) => space ?? null,
          () => null,
        )
        .finally(() => this.asked.delete(key));
    this.asked.set(key, asked);
    return asked;
  }
}

export const silentWhy = (point: string): string =>
  `the mount ${point} does not answer, so files wait for it`;
