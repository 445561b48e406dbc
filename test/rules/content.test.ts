import { copyFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { configIn, inline } from '../support/inline.ts';
import { workspace } from '../support/intray.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';

const withSamples = (context, inbox, ...names: string[]) => {
  needs(context, 'samples');
  const w = workspace(inbox);
  for (const name of names) copyFileSync(join(SAMPLES, name), w.path(`in/${name.split('/')[1]}`));
  return w;
};

/** The smallest JPEG that says when it was taken, and at what offset. */
function photo(taken: string, offset = '+11:00') {
  const entry = (tag: number, type: number, count: number, value: number) => {
    const bytes = Buffer.alloc(12);
    bytes.writeUInt16BE(tag);
    bytes.writeUInt16BE(type, 2);
    bytes.writeUInt32BE(count, 4);
    bytes.writeUInt32BE(value, 8);
    return bytes;
  };
  const folder = (...entries: Buffer[]) =>
    Buffer.concat([Buffer.of(0, entries.length), ...entries, Buffer.alloc(4)]);
  const tiff = [
    Buffer.from('MM\0*\0\0\0\b'),
    folder(entry(0x8769, 4, 1, 26)),
    folder(entry(0x9003, 2, 20, 56), entry(0x9011, 2, 7, 76)),
    Buffer.from(`${taken}\0${offset}\0`),
  ];
  const body = Buffer.concat([Buffer.from('Exif\0\0'), ...tiff]);
  return Buffer.concat([Buffer.of(0xff, 0xd8, 0xff, 0xe1, 0, body.length + 2), body, Buffer.of(0xff, 0xd9)]);
}

test.for(['America/Los_Angeles', 'Pacific/Kiritimati'])(
  "a photo is filed by its camera's clock in %s, or else by its name or mtime",
  async (TZ) => {
    const files = {
      'new year.jpg': photo('2025:01:01 09:02:00'),
      'zero.jpg': photo('0000:00:00 00:00:00'),
      'IMG_20230320_101500.jpg': photo(''),
    };
    const w = workspace({ rules: [{ then: { move: "{{ date | date: '%Y-%m' }}" } }] }, files);
    utimesSync(w.path('in/zero.jpg'), new Date('2019-06-15'), new Date('2019-06-15'));
    w.options.env.TZ = TZ;
    await w.run();
    expect(Object.keys(w.tree()).sort()).toEqual([
      'out/2019-06/zero.jpg',
      'out/2023-03/IMG_20230320_101500.jpg',
      'out/2025-01/new year.jpg',
    ]);
  },
);

test('timezone decides the day of a file time', async () => {
  const w = workspace(
    { rules: [{ when: { modified: { after: '2025-01-01' } }, then: { move: '{{ modified }}' } }] },
    { a: '1' },
    { timezone: 'Asia/Tokyo' },
  );
  utimesSync(w.path('in/a'), new Date('2024-12-31T16:00Z'), new Date('2024-12-31T16:00Z'));
  await w.run();
  expect(w.tree()).toEqual({ 'out/2025-01-01/a': '1' });
});

test.for([
  ['dmy', '2025-04-03'],
  ['mdy', '2025-03-04'],
])('date_order %s decides, and explain says so', async ([date_order, day]) => {
  const w = workspace(
    { date_order, rules: [{ then: { move: '{{ date }}' } }] },
    { 'a.txt': 'Invoice date: 03/04/2025' },
  );
  expect((await w.cli('explain', 'in/a.txt')).stdout).toContain(
    `date is ${day}, from "03/04/2025" in the text, read by date_order ${date_order}`,
  );
});

test('a locked or broken PDF falls to the name rule, with the reason on record', async (context) => {
  const rules = [
    { name: 'text', when: { not: { content: 'lorem' } }, then: 'delete' },
    { name: 'name', when: { name: '*.pdf' }, then: { move: '.' } },
  ];
  const w = withSamples(context, { rules }, 'pdf/password.pdf');
  w.drop({ 'broken.pdf': '%PDF-1.4\nnonsense\n%%EOF\n' });
  expect((await w.run()).code).toBe(0);
  expect(Object.keys(w.tree()).sort()).toEqual(['out/broken.pdf', 'out/password.pdf']);
  expect(await w.log('password')).toMatchObject([
    { rule: 'text', status: 'skipped', reason: expect.stringMatching(/locked|password/) },
    { rule: 'name', status: 'done' },
  ]);
  expect(await w.log('broken')).toMatchObject([
    { status: 'skipped', reason: expect.stringMatching(/unknown/) },
    { status: 'done' },
  ]);
});

test('the paperwork rules file an invoice by what it says and the date on it', async (context) => {
  const rules = join(import.meta.dirname, '../../rules/paperwork.yaml');
  const w = withSamples(context, { rules }, 'pdf/invoice.pdf', 'pdf/password.pdf', 'office/writer.odt');
  await w.run();
  expect(Object.keys(w.tree()).sort()).toEqual([
    'out/Invoices/2023/2023-03-20 invoice.pdf',
    'out/Locked/password.pdf',
    'out/Undated/writer.odt',
  ]);
});

test('ocr: true lets a content rule read a scan', async (context) => {
  needs(context, 'tesseract', 'pdftoppm');
  const rules = [{ when: { content: 'Optical character recognition' }, then: { move: '.' } }];
  const w = withSamples(context, { rules }, 'pdf/scanned.pdf');
  expect((await w.run()).lines).toEqual([]);
  w.configure({ rules, ocr: true });
  expect((await w.run()).lines).toMatchObject([{ status: 'done' }]);
  expect((await w.cli('inspect', w.path('out/scanned.pdf'))).stdout).toMatch(/date_source +text/);
  w.options.env.PATH = '/nowhere';
  expect(await w.cli('check')).toMatchObject({ code: 2, stderr: expect.stringMatching(/tesseract-ocr/) });
});

test('tags, columns and text in legacy encodings steer rules', async (context) => {
  const rules = parse(`
    - { when: { mime: audio/*, audio.artist: true }, then: { move: "{{ audio.artist }}/{{ audio.year }}" } }
    - { when: { columns: [Amount, Payee] }, then: { move: tables } }
    - { when: { content: [hamburgers are, “windows” encoding] }, then: { move: texts } }`);
  const w = withSamples(
    context,
    { rules },
    'audio/tagged.flac',
    'audio/untagged.mp3',
    'text/utf-16.txt',
    'text/windows-1252.txt',
  );
  w.drop({ 'bank.csv': 'Date;payee;Amount\n1;2;3\n' });
  await w.run();
  expect(Object.keys(w.tree()).sort()).toEqual([
    'in/untagged.mp3',
    'out/art/2014/tagged.flac',
    'out/tables/bank.csv',
    'out/texts/utf-16.txt',
    'out/texts/windows-1252.txt',
  ]);
});

test('a fact is read once for one version of a file, across rules and restarts', async () => {
  const root = scratch({ 'in/a.txt': 'x', 'in/b.bin': 'y' });
  const rules = ['tax', 'bank'].map((content) => ({ when: { extension: 'txt', content }, then: 'trash' }));
  const reads = [];
  for (let pass = 0; pass < 2; pass++) {
    await inline(configIn(root, { rules }), {}, async (engine) => {
      engine.services.parsers.read = async (fact, path) => (
        reads.push([fact, path]),
        { value: 'other words' }
      );
      await engine.start();
      await engine.drained();
    });
  }
  expect(reads).toEqual([['text', `${root}/in/a.txt`]]);
});
