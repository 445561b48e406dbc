import { expect, test } from 'vitest';
import { inLocale } from '../../src/templates/locale.ts';
import { FolderTemplate, NameTemplate } from '../../src/templates/paths.ts';
import { Template } from '../../src/templates/template.ts';

const VALUES = {
  stem: 'IMG_0042  Müller',
  dir: 'x/y',
  mime: 'image/svg+xml',
  modified: '2024-03-05T10:00:00.000+01:00',
  audio: { artist: 'AC/DC', title: 'a/b/../c-d', album: '/etc/' },
  source: { url: 'https://example.org/a/b.pdf' },
};
const folder = (source: string, values: object = VALUES) =>
  new FolderTemplate(source, {}).render('/into', values).slice('/into/'.length);

test.each([
  ["{{ mime | split: '/' | first }}", 'image'],
  ["{{ mime | upcase | split: '/' | last }}", 'SVG+XML'],
  ["{{ source.url | split: '/' | slice: 2 }}", 'example.org'],
  ["{{ audio.artist | replace: '/', '-' }}", 'AC-DC'],
  ["{{ audio.artist | remove: '/' }}/{{ mime }}", 'ACDC/image_svg+xml'],
  ["{{ audio.title | replace_first: '/', '+' }}", 'a+b_.._c-d'],
  ["{{ audio.title | remove_last: '/' }}", 'a_b_..c-d'],
  ["{{ audio.title | split: '/' | join: '/' }}", 'a/b/_/c-d'],
  ["{{ audio.album | split: '/' | last }}", 'etc'],
  ["{{ audio.title | regex_replace: '(.*)-', '$1/' }}", 'a_b_.._c/d'],
  ["{{ mime | regex_replace: '/.*', '' }}", 'image'],
  ["{% if mime contains 'image/' %}yes{% endif %}", 'yes'],
  ["{% if mime != 'image/svg+xml' %}no{% else %}{{ mime }}{% endif %}", 'image_svg+xml'],
])("a filter sees a value's slashes, and they make no folder: %s", (source, path) => {
  expect(folder(source)).toBe(path);
});

test.each([
  ["{{ mime | split: '_' | first }}", 'image'],
  ["{{ mime | replace: '_', '/' }}", 'image/svg+xml'],
  ["{{ audio.title | replace: '-', '/' }}", 'a_b_.._c/d'],
  ["{{ modified | date: '%Y/%m' }}", '2024/03'],
  ['{{ audio.artist | url_encode }}', 'AC_DC'],
  ["{% if audio.artist == 'AC_DC' %}yes{% endif %}", 'yes'],
])('%s is as it was, whether or not the template looks for slashes', (source, path) => {
  expect(folder(source)).toBe(path);
  expect(folder(`{{ dir | split: '/' | first }}/${source}`)).toBe(`x/${path}`);
});

test('outside a path a slash is a slash, and in a name there is none', () => {
  expect(new Template("{{ mime | regex_replace: 'svg', 'x' }}", 'text').render(VALUES)).toBe('image/x+xml');
  expect(new NameTemplate("{{ mime | regex_replace: '\\+', '/' }}").render(VALUES)).toBe('image_svg_xml');
});

test.each([
  ["'\\s+', '-'", 'IMG_0042-Müller'],
  ["'\\\\s+', '-'", 'IMG_0042-Müller'],
  ["'^img_0*', ''", '42  Müller'],
  ["'(?-i)^img', ''", 'IMG_0042  Müller'],
  ["'^(\\w+) +(?<who>\\w+)$', '$<who> \\1 $$'", 'Müller IMG_0042 $'],
  ["'(x)?\\d{2}', '$1#'", 'IMG_##  Müller'],
  ["'^', '>'", '>IMG_0042  Müller'],
  ["'I.*2', dir", 'x/y  Müller'],
])('regex_replace: %s gives %s', (args, result) => {
  expect(folder(`{{ stem | regex_replace: ${args} }}`)).toBe(result);
});

test.each([
  ['200403', '%y%m%d', '2020-04-03 00.00'],
  ['991231', '%y%m%d', '1999-12-31 00.00'],
  ['3/4/2020', '%d/%m/%Y', '2020-04-03 00.00'],
  ['3. März 2020', '%-d. %B %Y', '2020-03-03 00.00'],
  ['Apr 2020', '%b %Y', '2020-04-01 00.00'],
  ['2020-04-03 23:15:00', '%F %T', '2020-04-03 23.15'],
  ['04032020 1:05 PM', '%m%d%Y %I:%M %p', '2020-04-03 13.05'],
  ['200230', '%y%m%d', 'none'],
  ['20043', '%y%m%d', 'none'],
  ['2020-04-03 25', '%F %H', 'none'],
  [undefined, '%Y', 'none'],
])('%s read with to_date as %s is %s', (day, format, result) => {
  const source = `{{ match.day | to_date: '${format}' | date: '%F %H.%M' | default: 'none' }}`;
  expect(folder(source, { match: { day } })).toBe(result);
});

test('a date that was read prints as a day', () => {
  expect(folder("{{ match.1 | to_date: '%y%m%d' }}", { match: { 1: '200403' } })).toBe('2020-04-03');
});

test.each([
  ["regex_replace: '(', ''", 'not a regular expression'],
  ["regex_replace: 'a', '$1'", 'no group for $1'],
  ['regex_replace', 'needs an expression'],
  ['to_date', 'needs a format'],
  ["to_date: '%d.%m'", 'with a year'],
  ["to_date: '%Y %Q'", 'cannot read %Q'],
])('%s is refused when the rules are read', (filter, message) => {
  expect(() => new Template(`{{ stem | ${filter} }}`, 'path')).toThrow(message);
});

test.each([
  ['de', 'März Dienstag'],
  ['fr_FR.UTF-8', 'mars mardi'],
  [undefined, 'March Tuesday'],
])('a template keeps the locale %s in which it was read', (locale, names) => {
  const template = inLocale(locale, () => new Template("{{ modified | date: '%B %A' }}", 'path'));
  expect(template.render(VALUES)).toBe(names);
});
