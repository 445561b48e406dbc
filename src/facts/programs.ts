import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { codeOf, messageOf } from '../text/errors.ts';

const PROGRAMS = {
  tesseract: { job: 'OCR', debian: 'tesseract-ocr' },
  perl: { job: 'Reading videos, and photos other than plain JPEG and HEIC,', debian: 'perl' },
};
const TIMEOUT = 10_000;

/** How a shell ends when it cannot find a program. */
export const NOT_FOUND = 127;

type Program = keyof typeof PROGRAMS;

/** Starts a program that can take no more than that many bytes of memory. */
export function startLimited(
  program: Program,
  args: string[],
  memory: number,
): ChildProcessWithoutNullStreams {
  const script = `ulimit -v ${Math.ceil(memory / 1024)}; exec "$0" "$@"`;
  // Tesseract's threads spin while they wait, which makes it several times slower on a busy machine.
  const child = spawn('/bin/sh', ['-c', script, program, ...args], {
    env: { ...process.env, OMP_THREAD_LIMIT: '1' },
  });
  // A program that gives up before it has read its input says why through its exit.
  child.stdin.on('error', () => undefined);
  return child;
}

/** What stands in the way of OCR in these languages, each with its remedy. */
export function ocrProblems(languages: readonly string[]): string[] {
  const { output, problem } = attempt('tesseract', '--list-langs');
  if (problem) return [problem];
  // The list follows a heading, the one line with spaces in it.
  const installed = output.split('\n').filter((line) => /^\S+$/.test(line));
  const others = installed.filter((name) => name !== 'osd');
  return [...new Set([...languages, 'osd'])]
    .filter((wanted) => !installed.includes(wanted))
    .map((language) => missingLanguage(language, others));
}

/** What stands in the way of ExifTool, which comes with intray but is written in Perl. */
export function exifToolProblem(): string | undefined {
  return attempt('perl', '-e0').problem;
}

export function notInstalled(program: Program): string {
  const { job, debian } = PROGRAMS[program];
  return `${job} needs ${program}, which is not installed. On Debian or Ubuntu: apt install ${debian}`;
}

export function missingLanguage(language: string, installed: string[] = []): string {
  const remedy = /^[a-z]{3}(_[a-z]+)*$/.test(language)
    ? `On Debian or Ubuntu: apt install tesseract-ocr-${language.replaceAll('_', '-')}`
    : 'Its languages have codes such as eng, deu, fra and spa';
  if (language === 'osd') return `Tesseract lacks "osd", with which it turns pages upright. ${remedy}`;
  const others = installed.length > 0 ? ` (it has ${installed.join(', ')})` : '';
  return `Tesseract lacks the language "${language}"${others}. ${remedy}`;
}

function attempt(program: Program, flag: string): { output: string; problem?: string } {
  const env = { ...process.env, NOTIFY_SOCKET: undefined };
  const { stdout, error } = spawnSync(program, [flag], { encoding: 'utf8', timeout: TIMEOUT, env });
  if (!error) return { output: stdout };
  const problem =
    codeOf(error) === 'ENOENT'
      ? notInstalled(program)
      : `${PROGRAMS[program].job} needs ${program}, which could not be run: ${messageOf(error)}`;
  return { output: '', problem };
}
