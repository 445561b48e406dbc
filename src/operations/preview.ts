import type { Config } from '../config/config.ts';
import { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { Engine } from '../engine/engine.ts';
import type { Services } from '../engine/services.ts';

/** A quick dry run of one inbox, which waits for no file to settle. */
export async function preview(config: Config, services: Services, root: string): Promise<ActionRecord[]> {
  const inboxes = config.inboxes
    .filter(({ path }) => path === root)
    .map((inbox) => ({ ...inbox, settle: 0 }));
  const journal = Journal.forReading(config.state);
  // The services are the daemon's, and go on after this.
  const lent = { ...services, interrupt: () => Promise.resolve() };
  const engine = new Engine({ ...config, inboxes }, journal, lent, { once: true, isPreview: true });
  const records: ActionRecord[] = [];
  engine.on('records', (more) => records.push(...more));
  try {
    await engine.start();
    await engine.drained();
    return records;
  } finally {
    await engine.stop();
    journal.close();
  }
}
