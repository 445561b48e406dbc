import { aborted } from 'node:util';
import type { Config } from '../config/config.ts';
import type { FileStat } from '../disk/stat.ts';
import { Journal } from '../journal/journal.ts';
import type { ActionRecord } from '../journal/record.ts';
import { Engine } from '../engine/engine.ts';
import type { Services } from '../engine/services.ts';

const SERIES_MS = 5 * 60 * 1000;

/** A quick dry run of one inbox, which waits for no file to settle. */
export async function preview(
  config: Config,
  services: Services,
  root: string,
  signal?: AbortSignal,
): Promise<ActionRecord[]> {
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
    await (signal ? Promise.race([engine.drained(), aborted(signal, engine)]) : engine.drained());
    signal?.throwIfAborted();
    return records;
  } finally {
    await engine.stop();
    // A slow fact that is still being read may need it.
    if (!signal?.aborted) journal.close();
  }
}

/** An engine's services, but each file is parsed once for a series of previews, unless it changes. */
export function parsingOnce({ services, items }: Engine): Services {
  let known = new WeakMap<FileStat, Map<string, Promise<unknown>>>();
  const forget = setTimeout(() => (known = new WeakMap()), SERIES_MS).unref();
  const read: Services['parsers']['read'] = (fact, path, options) => {
    forget.refresh();
    const stat = items.at(path)?.stat;
    const readings = (stat && known.get(stat)) ?? new Map<string, Promise<unknown>>();
    const key = JSON.stringify([fact, options]);
    const reading = readings.get(key) ?? services.parsers.read(fact, path, options);
    if (stat) known.set(stat, readings.set(key, reading));
    return reading as ReturnType<typeof services.parsers.read<typeof fact>>;
  };
  return { ...services, parsers: { read } };
}
