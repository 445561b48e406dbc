import { describe, expect, test } from 'vitest';
import { DAY } from '../../src/text/units.ts';
import { fileNamed, NOW, tried } from '../support/rules.ts';

const truthOf = async (when: string, file) => (await tried(when, file)).truth;

test.each([
  ['{ name: "*.PDF" }', ['a.pdf', 'sub/A.Pdf'], ['a.pdf.txt', 'pdf']],
  ['{ name: ["IMG_????.*", "* (1).*"] }', ['img_0001.jpg', 'a (1).pdf'], ['img_1.jpg', 'a 1.pdf']],
  ['{ name: "*.{jpg,png}" }', ['a.jpg', 'a.png'], ['a.gif']],
  ['{ name: "[!a]*" }', ['b'], ['a']],
  ['{ name: "!important*" }', ['!important.txt'], ['other.txt']],
  ['{ name: "c++*" }', ['c++ notes'], ['c notes']],
  ['{ path: "scans/**/*.pdf" }', ['scans/a.pdf', 'Scans/x/y/a.pdf'], ['a.pdf', 'other/scans/a.pdf']],
  ['{ path: "*.pdf" }', ['a.pdf'], ['sub/a.pdf']],
  [
    '{ extension: [.PDF, tar.gz, 001, 7z] }',
    ['a.pdf', 'a.tar.gz', 'a.001', 'a.7Z'],
    ['a.gz', 'a.1', 'pdf', 'apdf'],
  ],
  ['{ extension: gz }', ['a.gz', 'a.tar.gz'], ['a.tgz']],
  ['{ extension: "*.pdf" }', ['a.pdf'], ['a.txt']],
  ['{ category: [videos, Archives] }', ['a.MKV', 'a.tar.gz'], ['a.pdf', 'mkv']],
  ['{ category: Other }', ['a.unheard', 'README'], ['a.pdf']],
  [
    '{ keyword: Rx }',
    ['Rx.mp4', 'intro-rx_2', 'IntroToRx', 'rx2go', 'RX intro'],
    ['Marx.pdf', 'rxjs', 'r x'],
  ],
  ['{ keyword: LINQ }', ['LINQIntro', 'myLinq'], ['linqpad']],
  ['{ keyword: "F#" }', ['F# basics', 'learnF#4'], ['F basics', 'PDF#2']],
  ['{ keyword: [C] }', ['learn C.pdf'], ['C++ primer', 'C# in depth']],
  ['{ keyword: "C++" }', ['C++17'], ['C 17']],
  [
    '{ keyword: tax return }',
    ['tax_return', 'TaxReturn2024', 'tax - return'],
    ['tax and return', 'syntax return'],
  ],
  ['{ keyword: youtube }', ['YouTube clip'], ['you tube']],
  ['{ keyword: invoice }', ['Invoice#12', 'invoice+x'], ['invoices']],
  ['{ keyword: "invoice*" }', ['invoices', 'invoice'], ['reinvoice']],
  ['{ keyword: "*rechnung" }', ['Stromrechnung.pdf'], ['Rechnungen']],
  ['{ keyword: [resume, Straße] }', ['Résumé.pdf', 'STRASSE 1'], ['resumes']],
  ['{ keyword: 2024 }', ['tax2024.pdf', '2024-01'], ['20240101', '12024']],
  ['{ keyword: [請求書, счёт] }', ['2024年請求書です.pdf', 'Счет 5'], ['領収書.pdf', 'счетчик']],
  ['{ keyword: "€" }', ['5€.txt'], ['5$.txt']],
  ["{ regex: '^img_\\d{4}' }", ['IMG_2024.jpg'], ['xIMG_2024', 'IMG_20']],
  ["{ regex: ['^abc?d', 'xy*z', 'one|two'] }", ['ABD', 'xz', 'two'], ['acd']],
  [
    '{ any: [{ extension: pdf }, { keyword: tax }], not: { name: "draft*" } }',
    ['a.pdf', 'tax.txt'],
    ['draft.pdf', 'a.txt'],
  ],
  ['{ all: [{ keyword: tax }, { keyword: bank }] }', ['tax bank'], ['tax', 'bank']],
  ['{ not: [{ keyword: a }, { keyword: b }] }', ['c'], ['a', 'b']],
])('%s', async (when, matching, others) => {
  for (const name of matching) expect(await truthOf(when, name), name).toBe(true);
  for (const name of others) expect(await truthOf(when, name), name).toBe(false);
});

test.each([
  ['"> 10 MB"', [10_000_001], [10_000_000]],
  ['">=1KiB"', [1024], [1023]],
  ['"< 1.5 kb"', [1499], [1500]],
  ['"1 MB .. 5 MB"', [1e6, 5e6], [999_999, 5_000_001]],
  ['0', [0], [1]],
])('size: %s', async (range, within, outside) => {
  for (const size of [...within, ...outside])
    expect(await truthOf(`{ size: ${range} }`, fileNamed('a', { size })), `${size}`).toBe(
      within.includes(size),
    );
});

describe('age', () => {
  const file = () => fileNamed('a', { mtime: NOW - 40 * DAY, birth: NOW - 400 * DAY, arrived: NOW - DAY });
  test.each([
    ['modified: { older: 30 days }', true],
    ['modified: { newer: 1w }', false],
    ['modified: { older: 30d, newer: 35d }', false],
    ['modified: { after: 2026-01-01, before: 2026-06-01 }', true],
    ['created: { before: 2026-01-01 }', true],
    ['arrived: { older: 2d }', false],
  ])('%s is %s', async (when, truth) => expect(await truthOf(`{ ${when} }`, file())).toBe(truth));

  test('says when its answer will change', async () => {
    const waiting = file();
    await tried('{ arrived: { older: 3d } }', waiting);
    expect(waiting.changesAt).toBe(NOW + 2 * DAY);
  });

  test('without a birth time, created is the mtime', async () => {
    expect(
      await truthOf('{ created: { newer: 50d } }', fileNamed('a', { birth: 0, mtime: NOW - 40 * DAY })),
    ).toBe(true);
  });
});

test.each([
  ['{ keyword: [Roslyn, LINQ] }', 'linq intro', { keyword: 'LINQ' }],
  ['{ keyword: "Invoice*" }', 'invoices', { keyword: 'Invoice' }],
  ['{ keyword: { Taxes: [tax, irs], Bank: statement } }', 'IRS letter', { keyword: 'Taxes' }],
  [
    "{ regex: '(?<year>\\d{4})-(\\d\\d)' }",
    'a 2024-05',
    { match: { 0: '2024-05', 1: '2024', 2: '05', year: '2024' } },
  ],
  ['{ any: [{ keyword: a, size: 0 }, { keyword: b }] }', 'a b', { keyword: 'b' }],
])('%s on "%s" sets %j', async (when, name, sets) => expect((await tried(when, name)).sets).toEqual(sets));

describe('a fact that cannot be read', () => {
  const locked = () => fileNamed('a.pdf', { readings: { text: { unknown: 'it is locked' } } });
  const unknown = { unknown: 'it is locked' };
  test.each([
    ['{ content: tax }', unknown],
    ['{ not: { content: tax } }', unknown],
    ['{ content: tax, extension: pdf }', unknown],
    ['{ content: tax, extension: txt }', false],
    ['{ any: [{ content_regex: tax }, { extension: pdf }] }', true],
    ['{ any: [{ content: tax }, { extension: txt }] }', unknown],
  ])('%s is %j', async (when, truth) => expect(await truthOf(when, locked())).toEqual(truth));

  test('a word that is not in the part that was read may be in the rest', async () => {
    const long = () => fileNamed('a', { readings: { text: { value: 'bank', partial: 'it was cut' } } });
    expect([await truthOf('{ content: bank }', long()), await truthOf('{ content: tax }', long())]).toEqual([
      true,
      { unknown: 'it was cut' },
    ]);
  });
});

test('a cheap condition that fails spares the costly ones', async () => {
  const file = fileNamed('a.txt');
  await tried('{ content: tax, duplicate: true, extension: pdf }', file);
  expect(file.readings).toEqual({});
});

test.each([
  ['exif.model: "canon*"', true],
  ['exif.model: nikon', false],
  ['exif.model: true', true],
  ['exif.make: false', true],
  ['audio.title: true', false],
  ['pdf.pages: [1, 4]', true],
  ['pdf.encrypted: true', false],
  ['source.url: "*example.com*"', true],
  ['mime: "image/*"', true],
  ['columns: [Amount, "due  date"]', true],
  ['columns: [Amount, Payee]', false],
  ['content: "tax return"', true],
  ['content: invoice', true],
  ['event: [changed, renamed]', false],
])('%s is %s', async (when, truth) => {
  const values = {
    exif: { model: 'Canon EOS' },
    pdf: { pages: 4, encrypted: false },
    source: { url: 'https://example.com/a/b.pdf' },
    mime: 'image/png',
    columns: ['Due Date', 'amount', 'Note'],
    text: 'Your tax\r\nreturn and in-\nvoice',
  };
  const readings = Object.fromEntries(Object.entries(values).map(([fact, value]) => [fact, { value }]));
  expect(await truthOf(`{ ${when} }`, fileNamed('a', { readings }))).toBe(truth);
});

test('an expression that would backtrack for ever gives its answer', async () => {
  expect(await truthOf("{ regex: '^(a+)+$' }", `${'a'.repeat(250)}!`)).toBe(false);
});
