import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { surveyDestination } from '../disk/destination.ts';
import { isSilent } from '../disk/mounts.ts';
import { unseenWriters } from '../disk/writers.ts';
import { exifToolProblem, ocrProblems } from '../facts/programs.ts';
import { DOTTED_FACTS } from '../facts/variables.ts';
import type { Rule } from '../rules/rule.ts';
import { usesCondition } from '../rules/when.ts';
import { codeOf, messageOf } from '../text/errors.ts';
import { type Config, destinationsOf, type Inbox } from './config.ts';
import { type Place, problem, type Problem, tidy } from './problems.ts';
import { slipsIn } from './slips.ts';

const FROM_EXIFTOOL = /^(date|date_source|exif|image|video)(\.|$)/;

/** What is wrong with the folders and programs that a valid configuration names, and its likely slips. */
export function checkSurroundings(config: Config): Problem[] {
  const writable = (what: string, folder: string, place: Place): Problem[] => {
    try {
      surveyDestination(folder);
      return [];
    } catch (error) {
      const fix = codeOf(error) === 'EACCES' ? '. Give this user write permission there' : '';
      return [problem(place, `cannot write to ${what} ${folder}: ${messageOf(error)}${fix}`)];
    }
  };
  return tidy([
    ...writable('the state folder', config.state, { file: config.file, line: 1, column: 1 }),
    ...config.inboxes.flatMap((inbox) => [
      ...inboxProblems(inbox),
      ...[unseenWriters(inbox.path) ?? []].flat().map((message) => problem(inbox.place, message, 'warning')),
      ...destinationsOf(inbox).flatMap(({ folder, place }) => writable('the destination', folder, place)),
      ...(inbox.ocr ? ocrProblems(inbox.ocr) : []).map((message) => problem(inbox.place, message)),
      ...inbox.rules.filter(({ isEnabled }) => isEnabled).flatMap(programProblems),
      ...inbox.rules.flatMap(({ steps, place }) =>
        steps
          .flatMap((step) => step.lacks?.() ?? [])
          .map((lack) => problem(place, lack.message, lack.severity)),
      ),
      ...programProblems({ steps: inbox.onFailure ?? [], place: inbox.place }),
      ...slipsIn(inbox, config.categories),
      ...exifToolProblems(inbox),
    ]),
  ]);
}

export function inboxProblems({ path, place, create, isFed }: Inbox): Problem[] {
  if (isSilent(path)) return [problem(place, `the mount of the inbox ${path} does not answer`)];
  if (!existsSync(path))
    return create || isFed
      ? []
      : [
          problem(
            place,
            `the inbox ${path} does not exist. Make it, correct the path, or set "create: true"`,
          ),
        ];
  if (!statSync(path).isDirectory()) return [problem(place, `the inbox ${path} is not a folder`)];
  if (!may(path, constants.R_OK | constants.X_OK))
    return [problem(place, `cannot read the inbox ${path}. Give this user read permission there`)];
  try {
    accessSync(path, constants.W_OK);
    return [];
  } catch (error) {
    const message = `cannot write to the inbox, so files can only be copied out of it: ${messageOf(error)}`;
    return [problem(place, message, 'warning')];
  }
}

function programProblems({ steps, place }: Pick<Rule, 'steps' | 'place'>): Problem[] {
  const missing = steps.flatMap(({ program }) => (program && !isInstalled(program) ? [program] : []));
  return missing.map((program) =>
    problem(
      place,
      `cannot find the program ${program}. Install it, or correct its name`,
      program === 'notify-send' ? 'warning' : 'error',
    ),
  );
}

/** Only a warning: without it those facts are unknown, and all else works. */
function exifToolProblems({ rules }: Inbox): Problem[] {
  const keys = [
    'date',
    'date_source',
    ...DOTTED_FACTS.map(({ key }) => key).filter((key) => FROM_EXIFTOOL.test(key)),
  ];
  const user = rules.find(
    ({ when, needs }) =>
      needs.some((name) => FROM_EXIFTOOL.test(name)) || keys.some((key) => usesCondition(when, key)),
  );
  const message = user && exifToolProblem();
  return user && message ? [problem(user.place, message, 'warning')] : [];
}

function isInstalled(program: string): boolean {
  const places = program.includes('/')
    ? [program]
    : (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, program));
  return places.some((path) => may(path, constants.X_OK));
}

function may(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}
