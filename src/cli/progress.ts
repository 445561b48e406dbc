import { printable } from '../text/printable.ts';
import { beforeWriting, paint } from './output.ts';

const FIRST_AFTER_MS = 400;
const EVERY_MS = 100;

/** One line on a terminal's stderr that says how far long work has got. Elsewhere it is silent. */
export class Progress {
  private nextAt = performance.now() + FIRST_AFTER_MS;
  private isShown = false;

  constructor() {
    beforeWriting(this.clear);
  }

  /** Cheap enough to call for every file. */
  update(describe: () => string): void {
    if (!process.stderr.isTTY || performance.now() < this.nextAt) return;
    this.nextAt = performance.now() + EVERY_MS;
    const line = printable(describe()).slice(0, (process.stderr.columns || 80) - 1);
    process.stderr.write(`\r\x1b[K${paint('dim', line, process.stderr)}`);
    this.isShown = true;
  }

  readonly clear = (): void => {
    if (this.isShown) process.stderr.write('\r\x1b[K');
    this.isShown = false;
  };
}
