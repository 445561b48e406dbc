import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { Categories } from '../../src/facts/categories.ts';
import { Facts } from '../../src/facts/facts.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { parsers } from './support/parsers.ts';

const CASES = join(SAMPLES, '../cases');
const rows = existsSync(CASES)
  ? readFileSync(join(CASES, 'files.tsv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((row) => row.split('\t'))
      .filter(([name]) => !name.startsWith('archive/'))
  : [['the cases']];
const SOURCES = { photo: /photo/, video: /video/, email: /mail/, invoice: /document|text/ };

beforeEach((context) => {
  needs(context, 'samples', 'perl');
  vi.stubEnv('TZ', 'UTC');
});

function factsOf(name: string, dateOrder = 'mdy') {
  const stat = { kind: 'file', size: 1, mtime: Date.parse('1999-09-09') };
  return new Facts(
    { path: join(CASES, name), root: CASES, stat },
    { categories: new Categories(), dateOrder, content: (fact, path) => parsers.read(fact, path, {}) },
  );
}

test.for(rows)('%s has the %s %s', async ([name, property, expected, option]) => {
  const file = factsOf(name, /date_order=(\w+)/.exec(option)?.[1]);
  if (property === 'date') {
    const { date, source } = (await file.read('date')).value;
    expect(date.slice(0, 10)).toBe(expected);
    expect(source).toMatch(SOURCES[name.split('/')[0]]);
  } else if (property === 'text_contains')
    expect((await file.read('text')).value?.replace(/\s+/g, ' ')).toContain(expected);
  else if (property === 'mime_starts')
    expect((await file.read('mime')).value).toMatch(new RegExp(`^${expected}`));
  else expect([property, file.category]).toEqual(['category', expected]);
});

test.for([
  ['audio/ogg-flac.oga', 'audio', { title: 'Test Title', artist: 'Test Artist' }],
  ['email/roses.msg', 'email', { subject: 'Test Email', date: '2022-12-16T17:04:16-05:00' }],
  ['video/sony-xavc.mp4', 'video', { width: 1920, height: 1080, duration: 1.44 }],
  ['video/screencast.wmv', 'video', { width: 640, height: 480 }],
  ['photo/xmp-only.webp', 'image', { width: 300, height: 225 }],
  ['photo/canon-eos-r.cr3', 'image', { width: 4480, height: 6720 }],
  ['photo/sony.arw', 'exif', { make: 'SONY', date: '2021-07-24T14:23:06-07:00' }],
  ['photo/sony.arw', 'picture', { type: 'image/png' }],
  ['invoice/fx-discounts.pdf', 'date', { source: 'document' }],
])('%s has its %s', async ([name, fact, value]) => {
  expect((await factsOf(name).read(fact)).value).toMatchObject(value);
});

test.for([
  ['video/imovie.mp4', '2015-09-18T06:26:22+14:00'],
  ['video/matroska.mkv', '2016-11-11T03:55:43+14:00'],
  ['video/phone.3gp', '2018-02-07T10:15:08-05:00'],
  ['video/sony-xavc.mp4', '2026-04-26T10:25:15+01:00'],
])("%s is on its camera's clock if it has that, else on the local one", async ([name, date]) => {
  vi.stubEnv('TZ', 'Pacific/Kiritimati');
  expect((await factsOf(name).read('date')).value.date).toBe(date);
});
