import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { ContentFact } from '../../src/facts/read/index.ts';
import { findDate } from '../../src/facts/find-date.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { parsers, read } from './support/parsers.ts';

// No fact covers these: they are about archives and hashes, or need the password.
const UNCOVERED = /^(sha256|archive\..*|pdf\.password|text_with_password_contains|text\.encoding)$/;
const sample = (fact: ContentFact, file: string) => parsers.read(fact, join(SAMPLES, file), {});

test.for(['mime', 'text', 'exif', 'audio', 'pdf', 'email'] as const)(
  '%s of every sample',
  async (fact, context) => {
    needs(context, 'samples');
    const rows = readFileSync(join(SAMPLES, 'expected.tsv'), 'utf8').trim().split('\n').slice(1);
    for (const [file = '', property = '', expected = ''] of rows.map((row) => row.split('\t'))) {
      if (property.split(/[._]/)[0] !== fact || UNCOVERED.test(property)) continue;
      await check(file, property, expected, fact);
    }
  },
);

async function check(file: string, property: string, expected: string, fact: ContentFact) {
  const reading = await sample(property === 'email.attachment' ? 'text' : fact, file);
  const that = (actual: unknown) => expect.soft(actual, `${file} ${property}`);
  if (expected === '(unreadable)') return that(reading.unknown).toMatch(/locked with a password/);
  that(reading.unknown).toBeUndefined();
  const fields = reading.value as Record<string, unknown>;
  const value = property.includes('.') ? fields[property.split('.')[1] ?? ''] : reading.value;
  const wanted = expected === '(none)' ? undefined : expected;
  const clock = wanted?.replace(/^(\d+):(\d+):(\d+) /, '$1-$2-$3T');
  switch (property) {
    case 'text_contains':
    case 'email.attachment':
      return that(String(reading.value).replace(/\s+/g, ' ')).toContain(expected);
    case 'exif.date_taken':
      return that(fields.date?.toString().slice(0, 19)).toBe(clock);
    case 'exif.date_modified':
      return that(fields.date).not.toBe(clock);
    case 'exif.utc_offset':
      return that(fields.date?.toString().slice(19) || undefined).toBe(wanted);
    case 'exif.latitude':
    case 'exif.longitude':
      return that(value).toBeCloseTo(Number(expected), 8);
    case 'email.date':
      return that(value && Date.parse(String(value))).toBe(wanted && Date.parse(wanted));
    case 'pdf.encrypted':
      return that(value).toBe(expected === 'yes');
    case 'pdf.pages':
      return that(value).toBe(fields.encrypted ? undefined : Number(expected));
    case 'audio.track':
      return that(value).toBe(wanted && parseInt(wanted));
    default:
      return that(value?.toString()).toBe(wanted);
  }
}

test.for([
  ['exif', 'pdf/invoice.pdf'],
  ['text', 'audio/id3v1.mp3'],
  ['text', 'photo/no-exif.jpg'],
  ['text', 'archive/password.zip'],
  ['columns', 'photo/no-exif.jpg'],
  ['columns', 'text/utf-16.txt'],
  ['audio', 'office/writer.odt'],
  ['pdf', 'email/attachment.eml'],
  ['email', 'text/windows-1252.txt'],
  ['exe', 'pdf/invoice.pdf'],
] as const)('there is no %s in %s', async ([fact, file], context) => {
  needs(context, 'samples');
  expect(await sample(fact, file)).toEqual({});
});

test.for([
  ['audio', 'audio/tagged.flac'],
  ['audio', 'audio/id3v1.mp3'],
  ['exif', 'photo/iphone8.heic'],
  ['text', 'office/handbook.docx'],
  ['text', 'pdf/invoice.pdf'],
] as const)('%s of %s does not depend on its name', async ([fact, file], context) => {
  needs(context, 'samples');
  expect(await read(fact, 'download.txt', readFileSync(join(SAMPLES, file)))).toEqual(
    await sample(fact, file),
  );
});

test.for([
  ['pdf/invoice.pdf', '2023-03-20'],
  ['pdf/receipt.pdf', '2024-11-23'],
])('%s is dated %s', async ([file = '', date], context) => {
  needs(context, 'samples');
  expect(findDate(String((await sample('text', file)).value), 'dmy', 'text')?.date).toBe(date);
});
