import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findDate } from '../../src/facts/find-date.ts';
import { needs, SAMPLES } from '../support/needs.ts';

const CASES = join(SAMPLES, '../cases');
const linesOf = (file: string) => readFileSync(join(CASES, file), 'utf8').split('\n').filter(Boolean);

test('every short text and name has its date', (context) => {
  needs(context, 'samples');
  for (const line of linesOf('dates.tsv').slice(1)) {
    const [where, order, input, date] = line.split('\t');
    for (const each of order ? [order] : ['dmy (default)', 'mdy (default)', 'ymd (default)']) {
      const found = findDate(input.replaceAll('\\n', '\n'), each, where);
      expect.soft(found?.date.slice(0, 10) ?? 'none', input).toBe(date);
    }
  }
});

test('98% of the till receipts have their date', (context) => {
  needs(context, 'samples');
  const receipts = linesOf('receipts.jsonl').map((line) => JSON.parse(line));
  const right = receipts.filter(({ text, date }) => findDate(text, 'dmy', 'text')?.date === date);
  expect(right.length / receipts.length).toBeGreaterThanOrEqual(0.98);
});

test.for(['-layout', '-raw'])(
  'the invoices have their date in their text alone, read with %s',
  (mode, context) => {
    needs(context, 'samples', 'pdftotext');
    for (const line of linesOf('files.tsv').filter((row) => /^invoice\/.*\tdate\t/.test(row))) {
      const [file, , date] = line.split('\t');
      const text = execFileSync('pdftotext', ['-q', mode, join(CASES, file), '-'], { encoding: 'utf8' });
      expect.soft(findDate(text, 'dmy', 'text')?.date, file).toBe(date);
    }
  },
);
