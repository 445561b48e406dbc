import type { Config } from '../config/config.ts';
import type { Status } from '../journal/record.ts';
import type { Pipeline } from '../pipeline/pipeline.ts';
import { NO_RULE, RESTORED } from '../pipeline/intake.ts';
import { grouped, plural, printable } from '../text/printable.ts';
import { complain, paint, print, showPath } from './output.ts';
import { type Holding, withPipeline } from './owner.ts';
import { Progress } from './progress.ts';
import { printRecords } from './records.ts';
import { stopSignal } from './signals.ts';

/** Makes one pass, prints its records and what it left, and sets the exit code. */
export async function makePass(config: Config, holding: Holding, json: boolean | undefined): Promise<void> {
  const counts: Record<Status, number> = { done: 0, planned: 0, skipped: 0, failed: 0, undone: 0 };
  await withPipeline(config, holding, async (pipeline) => {
    pipeline.on('records', (records) => {
      for (const { status } of records) counts[status]++;
      printRecords(records, { json });
    });
    const progress = new Progress();
    const ticker = setInterval(
      () =>
        progress.update(
          () => `${plural(counts.done + counts.planned, 'action')} so far, ${filesIn(pipeline)} to look at`,
        ),
      100,
    );
    const stopped = stopSignal();
    try {
      await pipeline.start();
      const signal = await Promise.race([pipeline.drained(), stopped]);
      if (signal) await pipeline.stop();
      const isMissing = [...pipeline.lookouts.values()].some(({ problem }) => problem !== undefined);
      if (signal || isMissing || counts.failed > 0 || pipeline.hasStalled || pipeline.housekeeper.isStuck)
        process.exitCode = 1;
      if (signal) complain('stopped early. The next run takes the rest.');
    } finally {
      clearInterval(ticker);
      progress.clear();
    }
    report(pipeline, counts, json);
  });
}

function filesIn({ lookouts }: Pipeline): string {
  const entries = [...lookouts.values()].flatMap(({ tracker }) => [...tracker.entries.values()]);
  return plural(entries.filter(({ state }) => state !== 'resting' && state !== 'held').length, 'file');
}

function report(
  { lookouts, journal }: Pipeline,
  counts: Record<Status, number>,
  json: boolean | undefined,
): void {
  const entries = [...lookouts.values()].flatMap(({ tracker }) => [...tracker.entries.values()]);
  const held = entries.filter(({ state }) => state === 'held');
  for (const { path, why = '' } of held) {
    if (json) complain(`left ${path}: ${why}`);
    else print(`${paint('yellow', 'left    ')}  ${showPath(path)}  ${paint('yellow', printable(why))}`);
  }
  if (json) return;
  const tally = {
    [journal.isReadOnly ? 'planned' : 'done']: counts.done + counts.planned,
    skipped: counts.skipped,
    failed: counts.failed,
    'not finished yet': held.length,
    'that no rule acts on now': entries.filter(({ why }) => why === NO_RULE).length,
    'restored by undo, and left until "intray retry"': entries.filter(({ why }) => why === RESTORED).length,
  };
  const parts = Object.entries(tally).flatMap(([what, count]) =>
    count > 0 ? [`${grouped(count)} ${what}`] : [],
  );
  const note = journal.isReadOnly ? ' Dry run: nothing was changed.' : '';
  print(paint('dim', `${parts.join(', ') || 'Nothing to do'}.${note}`));
}
