import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import type { ActionRecord, Status } from '../journal/record.ts';
import { NO_RULE, RESTORED } from '../engine/decide/gate.ts';
import type { Engine } from '../engine/engine.ts';
import { grouped, plural, printable } from '../text/printable.ts';
import { complain, paint, print, showPath } from './output.ts';
import { type Holding, withEngine } from './owner.ts';
import { Progress } from './progress.ts';
import { printRecords } from './records.ts';
import { stopSignal } from './signals.ts';

interface Summary {
  counts: Record<Status, number>;
  /** For each rule, how many files went to each place. */
  rules: Map<string, Map<string, number>>;
}

const PLACES_SHOWN = 12;

/** Makes one pass, prints its records and what it left, and sets the exit code. */
export async function makePass(config: Config, holding: Holding, json: boolean | undefined): Promise<void> {
  const summary: Summary = {
    counts: { done: 0, planned: 0, skipped: 0, failed: 0, undone: 0 },
    rules: new Map(),
  };
  const { counts } = summary;
  await withEngine(config, holding, async (engine) => {
    engine.on('records', (records) => {
      for (const record of records) count(summary, record, json);
      printRecords(records, { json });
    });
    const progress = new Progress();
    const describe = (): string =>
      engine.services.progress?.() ??
      `${plural(counts.done + counts.planned, 'action')} so far, ${filesIn(engine)} to look at`;
    const ticker = setInterval(() => progress.update(describe), 100);
    const stopped = stopSignal();
    try {
      const signal = await Promise.race([engine.start().then(() => engine.drained()), stopped]);
      if (signal) await engine.stop();
      const problems = [...engine.watchers.values()].flatMap(({ problem }) => problem ?? []);
      for (const problem of problems) complain(problem);
      if (
        signal ||
        problems.length + counts.failed > 0 ||
        engine.dispatcher.hasStalled ||
        engine.upkeep.isStuck
      )
        process.exitCode = 1;
      if (signal) complain('stopped early. The next run takes the rest.');
    } finally {
      clearInterval(ticker);
      progress.clear();
    }
    report(engine, summary, json);
  });
}

function count(
  { counts, rules }: Summary,
  { status, rule, action, to }: ActionRecord,
  json: boolean | undefined,
): void {
  counts[status]++;
  if (json || (status !== 'done' && status !== 'planned') || rule === null) return;
  const places = rules.get(rule) ?? new Map<string, number>();
  const place = to?.startsWith('/') && action !== 'trash' ? `${action}\0${dirname(to)}` : action;
  rules.set(rule, places.set(place, (places.get(place) ?? 0) + 1));
}

function filesIn({ config, items }: Engine): string {
  const counts = config.inboxes.map(({ path }) => items.queue(path).counts);
  return plural(
    counts.reduce(
      (sum, { settling, ready, deciding, acting }) => sum + settling + ready + deciding + acting,
      0,
    ),
    'file',
  );
}

function report({ items, journal }: Engine, { counts, rules }: Summary, json: boolean | undefined): void {
  const all = [...items.all()];
  const held = all.flatMap(({ path, state }) => (state.name === 'held' ? { path, why: state.why } : []));
  for (const { path, why } of held) {
    if (json) complain(`left ${path}: ${why}`);
    else print(`${paint('yellow', 'left    ')}  ${showPath(path)}  ${paint('yellow', printable(why))}`);
  }
  if (json) return;
  for (const [rule, places] of rules) {
    print(`\n${paint('bold', printable(rule))}`);
    for (const [place, files] of [...places]
      .sort(([a, one], [b, other]) => other - one || a.localeCompare(b))
      .slice(0, PLACES_SHOWN)) {
      const [action = '', folder] = place.split('\0');
      print(`${grouped(files).padStart(7)}  ${action}${folder ? ` to ${showPath(folder)}` : ''}`);
    }
    if (places.size > PLACES_SHOWN)
      print(paint('dim', `         and ${plural(places.size - PLACES_SHOWN, 'more folder')}`));
  }
  const resting = (why: string): number =>
    all.filter(({ state }) => state.name === 'resting' && state.why === why).length;
  const tally = {
    [journal.isReadOnly ? 'planned' : 'done']: counts.done + counts.planned,
    skipped: counts.skipped,
    failed: counts.failed,
    'not finished yet': held.length,
    'that no rule acts on now': resting(NO_RULE),
    'restored by undo, and left until "intray retry"': resting(RESTORED),
  };
  const parts = Object.entries(tally).flatMap(([what, number]) =>
    number > 0 ? [`${grouped(number)} ${what}`] : [],
  );
  const note = journal.isReadOnly ? ' Dry run: nothing was changed.' : '';
  print(paint('dim', `${rules.size > 0 ? '\n' : ''}${parts.join(', ') || 'Nothing to do'}.${note}`));
}
