import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { ocrProblems } from '../../src/facts/programs.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { lines, pdfOf, picture } from './support/documents.ts';
import { pagedTiffOf } from './support/images.ts';
import { fileOf, parsers, parsersWith, read } from './support/parsers.ts';

const ENGLISH = { ocr: ['eng'] };
const scanOf = (text: string, format = '-gray') =>
  execFileSync('pdftoppm', [format, '-r', '144', '-'], { input: pdfOf([lines(text)]) });

beforeEach((context) => needs(context, 'tesseract', 'pdftoppm'));
afterEach(() => void vi.unstubAllEnvs());

test('a real scan is read', async (context) => {
  needs(context, 'samples');
  const { value } = await parsers.read('text', join(SAMPLES, 'pdf/scanned.pdf'), ENGLISH);
  expect(value).toContain('Optical character recognition');
});

test('an image is read, but only when asked', async () => {
  const png = scanOf('Receipt for one bicycle', '-png');
  expect((await read('text', '-l caf\udce9.png', png, ENGLISH)).value).toContain('Receipt for one bicycle');
  expect(await read('text', 'a.png', png)).toEqual({});
});

test('only pages without text are read, up to the limit, and no file is left behind', async () => {
  const typed = 'This page was typed, and has more than enough letters to count as text.';
  const path = fileOf(
    '-a.pdf',
    pdfOf([lines(typed), picture(scanOf('Signed copy')), picture(scanOf('Another copy'))]),
  );
  vi.stubEnv('TMPDIR', dirname(path));
  const { value, partial } = await parsersWith({ ocrPages: 1 }).read('text', path, ENGLISH);
  expect(value?.replace(/\s+/g, ' ').trim()).toBe(`${typed} Signed copy`);
  expect(partial).toBe('OCR stopped after 1 page');
  expect(readdirSync(dirname(path))).toEqual(['-a.pdf']);
});

test('every page of a TIFF is read', async () => {
  const { value } = await read(
    'text',
    'fax.tif',
    pagedTiffOf([scanOf('First sheet'), scanOf('Second sheet')]),
    ENGLISH,
  );
  expect(value?.replace(/\s+/g, ' ').trim()).toBe('First sheet Second sheet');
});

test('a broken image or a missing language makes the text unknown', async () => {
  const png = scanOf('Hello', '-png');
  expect((await read('text', 'a.png', png.subarray(0, 200), ENGLISH)).unknown).toMatch(/^OCR failed/);
  expect((await read('text', 'a.png', Buffer.alloc(64, 1), ENGLISH)).unknown).toMatch(
    /^the image is damaged/,
  );
  expect((await read('text', 'a.png', png, { ocr: ['eng', 'zzz'] })).unknown).toMatch(
    /lacks the language "zzz"/,
  );
});

test('the check says what to install', async () => {
  expect(ocrProblems(['eng'])).toEqual([]);
  expect(ocrProblems(['eng', 'zzz_old', 'german'])).toEqual([
    expect.stringContaining('apt install tesseract-ocr-zzz-old'),
    expect.stringContaining('codes such as eng, deu'),
  ]);
  const path = fileOf('a.pdf', pdfOf(['']));
  vi.stubEnv('PATH', scratch());
  const problems = ocrProblems(['eng']);
  expect(problems).toEqual([expect.stringContaining('apt install tesseract-ocr')]);
  expect(await parsersWith({}).read('text', path, ENGLISH)).toEqual({ unknown: problems[0] });
});
