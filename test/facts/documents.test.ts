import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { MOVE_ALL, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { docxOf, lines, pdfOf, picture, zipOf } from './support/documents.ts';
import { read } from './support/parsers.ts';

const at = (x: number, y: number, text: string, state = '') =>
  `q BT /F 10 Tf ${state} ${x} ${y} Td (${text}) Tj ET Q `;
const textOf = async (name: string, content: string | Buffer, options = {}) => {
  const { value, unknown } = await read('text', name, content, options);
  return unknown ?? value?.replace(/\s+/g, ' ').trim();
};

describe('a PDF', () => {
  const column = (x: number, side: string) =>
    [1, 2, 3, 4, 5].map((line) => at(x, 180 - 12 * line, `this is line ${line} of the ${side} column`));

  test.each([
    [
      'values drawn before labels',
      at(99, 150, '7') + at(99, 130, '8') + at(20, 130, 'Total:') + at(20, 150, 'No:'),
      'No: 7 Total: 8',
    ],
    ['a gap without a space', 'BT /F 10 Tf 20 150 Td [(two) -250 (wo) 30 (rds)] TJ ET', 'two words'],
    ['spaced letters', at(20, 150, 'TAX INVOICE 2024', '4 Tc'), 'TAX INVOICE 2024'],
    ['letters typed apart', at(20, 150, 'Ihre R E C H N U N G Nr. 1 2 3'), 'Ihre RECHNUNG Nr. 1 2 3'],
    [
      'a page on its side',
      `0 1 -1 0 200 0 cm ${at(20, 100, 'second')}${at(20, 150, 'first')}`,
      'first second',
    ],
  ])('with %s', async (_, page, expected) => {
    expect(await textOf('a.pdf', pdfOf([page]))).toBe(expected);
  });

  test('with two columns of prose is read down each, however they are drawn', async () => {
    const page = column(300, 'right').flatMap((line, index) => [line, column(20, 'left')[index]]);
    expect((await textOf('a.pdf', pdfOf([page.join('')])))?.match(/left|right/g)?.join(' ')).toMatch(
      /^(left ){5}(right ?){5}$/,
    );
  });

  test('that is a scan with a stamp gets OCR, also upside down', async (context) => {
    needs(context, 'tesseract', 'pdftoppm');
    const words = lines(
      'The tenant agrees to keep the garden in good order',
      'and to return both keys when the lease has ended.',
      'The landlord agrees to repair the roof before winter.',
    );
    const scan = picture(execFileSync('pdftoppm', ['-gray', '-r', '144', '-'], { input: pdfOf([words]) }));
    const stamp = at(
      20,
      5,
      'Received by the registry of the district court, and scanned by its clerk on the same day',
    );
    const pdf = pdfOf([`q -1 0 0 -1 600 200 cm ${scan} Q ${stamp}`]);
    expect(await textOf('a.pdf', pdf)).not.toContain('tenant');
    expect(await textOf('a.pdf', pdf, { ocr: ['eng'] })).toContain('The tenant agrees');
  });

  test('with padding after its end is filed at once', async () => {
    const padded = (filler: string, length: number) =>
      Buffer.concat([pdfOf(['']), Buffer.alloc(length, filler)]);
    const w = workspace({ rules: MOVE_ALL }, { 'a.pdf': padded('\0', 300_000), 'b.pdf': padded(' ', 5000) });
    await w.run();
    expect(Object.keys(w.tree('out'))).toEqual(['a.pdf', 'b.pdf']);
  });

  test('can be named right after inspect --ocr', async () => {
    const w = workspace(
      { rules: MOVE_ALL },
      { 'a.pdf': pdfOf([lines('This page was typed, and has more than enough letters to count as text.')]) },
    );
    for (const args of [
      ['--ocr', 'in/a.pdf'],
      ['--ocr', 'eng', 'in/a.pdf'],
    ])
      expect((await w.cli('inspect', '--json', ...args)).lines).toMatchObject([
        { pdf: { pages: 1 }, date_source: 'modified' },
      ]);
    expect(await w.cli('inspect')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("argument 'file'"),
    });
  });
});

test.each([
  [
    'CII',
    `<rsm:CrossIndustryInvoice><rsm:ExchangedDocument><ram:IssueDateTime>
      <udt:DateTimeString format="102">20240131</udt:DateTimeString></ram:IssueDateTime></rsm:ExchangedDocument></rsm:CrossIndustryInvoice>`,
    '2024-01-31',
  ],
  [
    'UBL',
    `<ubl:CreditNote><cac:BillingReference><cbc:IssueDate>2023-01-01</cbc:IssueDate></cac:BillingReference>
      <cbc:IssueDate>2024-01-31+01:00</cbc:IssueDate></ubl:CreditNote>`,
    '2024-01-31',
  ],
  ['other XML', '<Passport><IssueDate>2024-01-31</IssueDate></Passport>', undefined],
])('the issue date of %s', async (_, xml, value) => {
  expect(await read('invoice', 'a.xml', xml)).toEqual({ value });
});

describe('RTF', () => {
  test.each([
    [String.raw`{\fonttbl{\f0 Arial;}}{\info{\title no}}Gr\'fc\'dfe\par {\b A}\{b\}\tab c`, 'Grüße A{b} c'],
    [String.raw`\u8364?\uc2\u1057\'3f\'3f \uc0\u-30005 x`, '€С 請x'],
    [String.raw`{\fonttbl{\f1\fcharset204 A;}{\f2\fcharset128 B;}}{\f1 \'d1\'f7} {\f2 \'90\'bf}`, 'Сч 請'],
    [
      String.raw`a{\*\unknown no}{\field{\*\fldinst no}{\fldrslt b}}{\pict\bin3 }}}}{\*\annotation c}`,
      'ab c',
    ],
  ])('%s', async (body, expected) => {
    expect(await textOf('a.doc', String.raw`{\rtf1\ansi ${body}}`)).toBe(expected);
  });

  test('that is cut short says so', async () => {
    expect(await read('text', 'a.rtf', String.raw`{\rtf1 half`)).toEqual({
      value: 'half',
      partial: 'the document is cut short',
    });
  });
});

describe('the other parts of a package', () => {
  test.each([
    ['in.rtf', async () => String.raw`{\rtf1 inner}`],
    ['in.mht', async () => 'MIME-Version: 1.0\nContent-Type: text/html\n\n<p>inner</p>'],
    ['in.docx', () => docxOf('<w:p><w:t>inner</w:t></w:p>')],
  ])('an altChunk %s', async (name, content) => {
    const relations = `<Relationships><Relationship Type="x/aFChunk" Target="${name}"/></Relationships>`;
    const parts = { 'word/_rels/document.xml.rels': relations, [`word/${name}`]: await content() };
    expect(await textOf('a.docx', await docxOf('<w:p><w:t>outer</w:t></w:p>', parts))).toBe('outer inner');
  });

  test('comments and text boxes of sheets and slides', async () => {
    const xlsx = await zipOf({
      'xl/workbook.xml': '<workbook/>',
      'xl/comments1.xml': '<comments><comment><text><r><t>remark</t></r></text></comment></comments>',
      'xl/drawings/drawing1.xml': '<xdr:sp><a:p><a:r><a:t>box</a:t></a:r></a:p></xdr:sp>',
    });
    expect(await textOf('a.xlsx', xlsx)).toBe('remark box');
    const pptx = await zipOf({ 'ppt/comments/comment1.xml': '<p:cm><p:text>remark</p:text></p:cm>' });
    expect(await textOf('a.pptx', pptx)).toBe('remark');
  });

  test('chapters that end in .xml', async () => {
    const book = await zipOf({
      mimetype: 'application/epub+zip',
      'META-INF/container.xml': '<container/>',
      'map.xml': '<map>no</map>',
      'one.xml': '<html><body><p>Chapter one</p></body></html>',
    });
    expect(await textOf('a.epub', book)).toBe('Chapter one');
  });
});
