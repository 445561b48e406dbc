/** Words that stand together on one line. `y` is their baseline, and grows down the page. */
export interface Run {
  text: string;
  left: number;
  right: number;
  y: number;
  size: number;
  /** In quarters of a circle. */
  turn: number;
}

type Row = Run[];

const COLUMN_LINES = 4;
const MOST_COLUMNS = 8;
const PROSE = /^(?=.{24})(\S+ ){3}|^[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}]{12}/u;
const RIGHT_TO_LEFT = /[\u0590-\u08ff]/g;
const ONE_IDEOGRAPH = /^[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}]$/u;

/** A page's text as people read it: row by row, so that a value follows its label, but prose column by column. */
export function inReadingOrder(runs: Run[]): string {
  // Writing that runs downwards comes one character to a line, and is drawn in its order.
  if (runs.filter(({ text }) => ONE_IDEOGRAPH.test(text)).length > 0.7 * runs.length)
    return runs.map(({ text }) => text).join('');
  return [0, 1, 2, 3]
    .map((turn) => runs.filter((run) => run.turn === turn))
    .sort((a, b) => b.length - a.length)
    .flatMap((turned) => byColumns(rowsOf(turned), MOST_COLUMNS))
    .map(lineOf)
    .join('\n');
}

function rowsOf(runs: Run[]): Row[] {
  const rows: Row[] = [];
  for (const run of runs.sort((a, b) => a.y - b.y)) {
    const row = rows.at(-1);
    if (row?.[0] && run.y - row[0].y < 0.5 * Math.min(run.size, row[0].size)) row.push(run);
    else rows.push([run]);
  }
  return rows.map((row) => row.sort((a, b) => a.left - b.left));
}

/** Where a gutter parts two columns of prose, puts the rows of the left one before those of the right. */
function byColumns(rows: Row[], depth: number): Row[] {
  const tried = new Map<number, number>();
  for (const [index, row] of depth > 0 ? rows.entries() : []) {
    for (const { left, size, text } of row) {
      const gutter = Math.round(left - size / 2);
      if (index < (tried.get(gutter) ?? 0) || !PROSE.test(text)) continue;
      const isClear = (at: number): boolean =>
        rows[at]?.every((run) => run.right <= gutter || run.left >= gutter) ?? false;
      let [start, end] = [index, index];
      while (isClear(start - 1)) start--;
      while (isClear(end)) end++;
      tried.set(gutter, end);
      // The band is as high as the right column, and as the prose that goes on below it on the left.
      while (start < index && rows[start]?.every((run) => run.left < gutter)) start++;
      const last = rows.slice(0, end).findLastIndex((each) => each.some((run) => run.left >= gutter));
      end = last + 1;
      while (isClear(end) && rows[end]?.some((run) => PROSE.test(run.text))) end++;
      const band = rows.slice(start, end).flat();
      const sides = [band.filter((run) => run.left < gutter), band.filter((run) => run.left >= gutter)];
      if (!sides.every(isProse)) continue;
      return [
        ...rows.slice(0, start),
        ...sides.flatMap((side) => byColumns(rowsOf(side), depth - 1)),
        ...byColumns(rows.slice(end), depth - 1),
      ];
    }
  }
  return rows;
}

function isProse(runs: Run[]): boolean {
  if (runs.length < COLUMN_LINES) return false;
  const lines = runs.filter(({ text }) => PROSE.test(text)).length;
  return lines >= COLUMN_LINES && lines > 0.55 * runs.length;
}

function lineOf(row: Row): string {
  let line = '';
  let last: Run | undefined;
  for (const run of inWritingOrder(row)) {
    const gap = last ? Math.max(run.left - last.right, last.left - run.right) / run.size : 0;
    // Bold is sometimes made by drawing the same words twice.
    if (gap < -0.3 && run.text === last?.text) continue;
    line += (Math.abs(gap) > 0.15 ? ' ' : '') + run.text;
    last = run;
  }
  return line;
}

/** A row of Hebrew or Arabic is read from the right, and so are such words within another row. */
function inWritingOrder(row: Row): Row {
  const count = (run: Run): number => run.text.match(RIGHT_TO_LEFT)?.length ?? 0;
  if (row.reduce((sum, run) => sum + 3 * count(run) - run.text.length, 0) > 0) return row.toReversed();
  const ordered: Row = [];
  let start = 0;
  for (const run of row) {
    if (count(run) > 0) ordered.splice(start, 0, run);
    else start = ordered.push(run);
  }
  return ordered;
}
