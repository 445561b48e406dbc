import { expect, test } from 'vitest';
import { FolderTemplate, NameTemplate } from '../../src/templates/paths.ts';

const VALUES = {
  name: 'a: b.tar.gz',
  stem: 'a: b',
  ext: 'tar.gz',
  dir: 'x/y',
  modified: '2024-12-31T23:30:00.000-08:00',
  exif: { date: '2025-01-01T09:02:00+11:00' },
  audio: { artist: 'AC/DC', album: '..', title: ' .Why?\n', year: 2008 },
  match: { day: '20240105', junk: '12' },
};
const folder = (source: string, values = VALUES) =>
  new FolderTemplate(source, { HOME: '/home/u', DISK: '/mnt/{{ x }}' }).render('/into', values);

test.each([
  ['Plain/folder', '/into/Plain/folder'],
  ['../beside', '/beside'],
  ['~/{{ dir }}', '/home/u/x/y'],
  ['${DISK}/{{ ext }}', '/mnt/{{ x }}/tar.gz'],
  ["{{ modified | date: '%Y/%m' }}", '/into/2024/12'],
  ['{{ modified }}', '/into/2024-12-31'],
  ["{{ exif.date | date: '%Y %B %H' }}", '/into/2025 January 09'],
  ['{{ audio.artist }}/{{ audio.album }}/{{ audio.title }}', '/into/AC_DC/_/_Why_'],
  ["{{ audio.year | date: '%Y' }}/{{ match.day | date: '%d' }}", '/into/2008/05'],
  ["{{ audio.genre | upcase | default: 'None' }}", '/into/None'],
  ['{% if exif.model %}{{ exif.model }}{% else %}unknown{% endif %}', '/into/unknown'],
  ["{{ '/etc' }}/{{ '..' }}", '/into/etc/_'],
])('%s is %s', (source, path) => expect(folder(source)).toBe(path));

test.each([
  '{{ exif.model }}',
  '{{ pdf.title | upcase }}',
  "{{ email.date | date: '%Y' }}",
  "{{ match.junk | date: '%Y' }}",
  '{{ ext | append: pdf.title }}',
])('%s fails, and is never "undefined" or 1970', (source) =>
  expect(() => folder(source)).toThrow(/Add a fallback/),
);

test.each(['include', 'render', 'layout'])('there is no %s tag', (tag) => {
  expect(() => folder(`{% ${tag} '/etc/passwd' %}`)).toThrow(/cannot be read/);
});

test('a template that would loop for ever is ended', () => {
  expect(() => folder('{% for i in (1..999999999) %}x{% endfor %}')).toThrow(/limit/);
});

test('a name keeps its own characters, and gains no folder or stray dot', () => {
  expect(new NameTemplate("{{ modified | date: '%Y/%m' }} {{ name }}").render(VALUES)).toBe(
    '2024_12 a: b.tar.gz',
  );
  expect(new NameTemplate('{{ stem }}.{{ ext }}').render({ stem: 'README', ext: '' })).toBe('README');
  expect(() => new NameTemplate('{{ ext }}').render({ ext: '' })).toThrow(/empty name/);
});
