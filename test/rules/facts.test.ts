import { expect, test } from 'vitest';
import { arrivalValues } from '../../src/facts/variables.ts';
import { fileNamed, problemsOf, tried, withRules } from '../support/rules.ts';

const file = () =>
  fileNamed('a', {
    readings: {
      pdf: { value: { pages: 12 } },
      video: { value: { duration: 90.5 } },
      exif: { value: { latitude: -33.5, date: '2025-01-01T00:30:00+14:00' } },
    },
  });

test.each([
  ["pdf.pages: '> 10'", true],
  ["pdf.pages: '> 12'", false],
  ["pdf.pages: '>= 12'", true],
  ['pdf.pages: 1 .. 11', false],
  ["pdf.pages: ['< 3', '1?']", true],
  ['pdf.pages: 12', true],
  ['pdf.pages: true', true],
  ["audio.track: '< 5'", false],
  ['audio.track: false', true],
  ["video.duration: '> 90'", true],
  ['video.duration: 1m .. 2m', true],
  ['exif.latitude: -34 .. -33', true],
  ["exif.latitude: '< 0'", true],
  ['date: { after: 2025-01-01 }', true],
  ['date: { newer: 30d }', false],
  ['date_source: [photo, video]', true],
  ['date_source: modified', false],
])('%s is %s', async (when, truth) => {
  expect((await tried(`{ ${when} }`, file())).truth).toBe(truth);
});

test('the fallback is no date to a condition, and whoever needs it learns its source', async () => {
  const undated = fileNamed('a');
  for (const when of ['{ date: { newer: 1d } }', '{ not: { date: { newer: 1d } } }'])
    expect((await tried(when, undated)).truth).toEqual({ unknown: 'it gives no date of its own' });
  expect(arrivalValues(undated, ['date']).date_source).toBe('modified');
});

test.each([
  ["pdf.pages: '> many'", 'is not a comparison'],
  ['pdf.pages: 5 .. 1', 'goes backwards'],
  ['date_source: foto', 'Did you mean "photo"'],
])('%s is refused', (when, message) => {
  expect(problemsOf(() => withRules(`- when: { ${when} }\n  then: leave`)).join()).toContain(message);
});
