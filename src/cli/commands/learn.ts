import { homedir } from 'node:os';
import { relative } from 'node:path';
import { type Command, Option } from 'commander';
import { stringify } from 'yaml';
import { type Confidence, CONFIDENCES } from '../../facts/likeness.ts';
import { ocrProblems } from '../../facts/programs.ts';
import { Journal } from '../../journal/journal.ts';
import type { Tally } from '../../like/evaluate.ts';
import type { Report } from '../../like/examples.ts';
import { Learner } from '../../like/learner.ts';
import { treeOf } from '../../like/learners.ts';
import { messageOf, Refusal } from '../../text/errors.ts';
import { isWithin } from '../../text/names.ts';
import { grouped, plural, printable } from '../../text/printable.ts';
import { configIfAny } from '../configuration.ts';
import { namedFolder } from '../inquiry.ts';
import { optionsOf } from '../options.ts';
import { paint, print, printJson, showPath } from '../output.ts';
import { Progress } from '../progress.ts';

const SHOWN = 10;
const COLUMNS = ['files', 'right', 'wrong', 'left'] as const;

export function define(command: Command): void {
  command
    .argument('<folder>')
    .addOption(new Option('--confidence <level>', 'as in the rule').choices(CONFIDENCES).default('medium'))
    .option('--ocr [languages]', 'read scans and images with Tesseract (default: eng; several as eng+deu)')
    .action(async (given: string) => {
      const options = optionsOf<{ confidence: Confidence; ocr?: string | true }>(command);
      const config = configIfAny(options);
      const root = namedFolder(given);
      const inbox = config.inboxes.find(({ into }) => isWithin(into, root)) ?? config.inboxes[0];
      const ocr = options.ocr === true ? ['eng'] : (options.ocr?.split(/[+,]/) ?? inbox?.ocr);
      const [problem] = ocr ? ocrProblems(ocr) : [];
      if (problem) throw new Refusal(problem);

      const journal = Journal.forReading(config.state);
      const learner = new Learner(treeOf(root, config, ocr));
      const progress = new Progress();
      const ticker = setInterval(() => progress.update(() => learner.progress ?? ''), 100);
      let report: Report;
      try {
        report = await learner.report(options.confidence, journal.records);
      } catch (error) {
        throw new Refusal(messageOf(error));
      } finally {
        clearInterval(ticker);
        progress.clear();
        journal.close();
        await learner.close();
      }
      // With several inboxes, a relative folder would depend on which of them the rule is pasted into.
      const rule = ruleFor(root, config.inboxes.length === 1 ? inbox?.into : undefined, options.confidence);
      if (options.json) printJson({ folder: root, confidence: options.confidence, ...report, rule });
      else show(report, rule);
    });
}

function ruleFor(root: string, into: string | undefined, confidence: Confidence): string {
  const home = homedir();
  let folder = home !== '/' && isWithin(home, root) ? `~${root.slice(home.length)}` : root;
  if (into !== undefined && isWithin(into, root)) folder = relative(into, root).replace(/^~/, './~') || '.';
  const like = confidence === 'medium' ? folder : { folder, confidence };
  const rule = { name: 'as I did before', when: { like }, then: [{ move: `${folder}/{{ like.folder }}` }] };
  return stringify([rule], { singleQuote: true, lineWidth: 0 });
}

function show(report: Report, rule: string): void {
  const { folders, confused, misfiled, unreadable, guesses, files, right, wrong } = report;
  const row = (tally: Tally): string => COLUMNS.map((column) => grouped(tally[column]).padStart(7)).join('');
  print(paint('dim', `${COLUMNS.map((column) => column.padStart(7)).join('')}  folder`));
  for (const tally of folders) print(`${row(tally)}  ${printable(tally.folder)}`);
  print(paint('bold', `${row(report)}  in all`));

  const percent = (part: number, whole: number): string => `${Math.floor((100 * part) / whole)}%`;
  const filed = right + wrong;
  const outcome =
    filed > 0 ? `${percent(filed, files)} would be filed, and ${percent(right, filed)} of those rightly` : '';
  print(`\nWith each file left out in turn, ${outcome || 'none would be filed'}.`);
  if (guesses > 0) print(`Not counted: ${plural(guesses, 'file')} that "like" filed itself.`);

  list(
    'Folders that are confused with each other',
    confused.map(({ folders, files }) => `${printable(folders.join(' and '))}: ${plural(files, 'file')}`),
  );
  list(
    'Files that look misfiled',
    misfiled.map(
      ({ path, like, score }) => `${showPath(path)} is like ${printable(like)} (${score.toFixed(2)})`,
    ),
  );
  list(
    `Passed over as unreadable: ${grouped(unreadable.length)}`,
    unreadable.map(({ path, reason }) => `${showPath(path)}: ${printable(reason)}`),
  );
  print(`\n${paint('bold', 'The rule to paste')}\n`);
  for (const line of rule.trimEnd().split('\n')) print(printable(line));
}

function list(title: string, lines: string[]): void {
  if (lines.length === 0) return;
  print(`\n${paint('bold', title)}`);
  for (const line of lines.slice(0, SHOWN)) print(`  ${line}`);
  if (lines.length > SHOWN)
    print(paint('dim', `  and ${grouped(lines.length - SHOWN)} more; --json gives all`));
}
