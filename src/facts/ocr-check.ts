import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { codeOf, messageOf } from '../text/errors.ts';

const PACKAGES = { tesseract: 'tesseract-ocr', pdftoppm: 'poppler-utils' };
const TIMEOUT = 10_000;

export type OcrProgram = keyof typeof PACKAGES;

/** What stands in the way of OCR in these languages, each with its remedy. */
export function ocrProblems(languages: readonly string[]): string[] {
  const problems: string[] = [];
  const tesseract = run('tesseract', '--list-langs');
  if (tesseract.error) problems.push(cannotRun('tesseract', tesseract.error));
  else {
    // The list follows a heading, the one line with spaces in it.
    const installed = tesseract.stdout.split('\n').filter((line) => /^\S+$/.test(line) && line !== 'osd');
    for (const language of languages.filter((wanted) => !installed.includes(wanted))) {
      problems.push(missingLanguage(language, installed));
    }
  }
  const poppler = run('pdftoppm', '-v');
  if (poppler.error) problems.push(cannotRun('pdftoppm', poppler.error));
  return problems;
}

export function cannotRun(program: OcrProgram, error: unknown): string {
  return codeOf(error) === 'ENOENT'
    ? `OCR needs ${program}, which is not installed. On Debian or Ubuntu: apt install ${PACKAGES[program]}`
    : `OCR needs ${program}, which could not be run: ${messageOf(error)}`;
}

export function missingLanguage(language: string, installed: string[] = []): string {
  const remedy = /^[a-z]{3}(_[a-z]+)*$/.test(language)
    ? `On Debian or Ubuntu: apt install tesseract-ocr-${language.replaceAll('_', '-')}`
    : 'Its languages have codes such as eng, deu, fra and spa';
  const others = installed.length > 0 ? ` (it has ${installed.join(', ')})` : '';
  return `Tesseract lacks the language "${language}"${others}. ${remedy}`;
}

function run(program: OcrProgram, flag: string): SpawnSyncReturns<string> {
  const env = { ...process.env, NOTIFY_SOCKET: undefined };
  return spawnSync(program, [flag], { encoding: 'utf8', timeout: TIMEOUT, env });
}
