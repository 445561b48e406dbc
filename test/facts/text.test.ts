import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { compoundOf, docxOf, lines, openDocumentOf, pdfOf, zipOf } from './support/documents.ts';
import { read } from './support/parsers.ts';

const textOf = async (name: string, content: string | Buffer) => {
  const { value, unknown } = await read('text', name, content);
  return unknown ?? value?.replace(/\s+/g, ' ').trim();
};

describe('plain text', () => {
  const GERMAN = 'Grüße aus Köln: die Rechnung über 12 € ist fällig.';

  test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s with a mark', async (encoding) => {
    expect(await textOf('a.txt', iconv.encode(GERMAN, encoding, { addBOM: true }))).toBe(GERMAN);
  });

  test.each([
    ['utf-16le', GERMAN],
    ['utf-16be', GERMAN],
    ['windows-1252', GERMAN],
    ['windows-1252', 'café'],
    ['windows-1252', 'Größe'],
    ['windows-1252', 'Wir möchten äöüß'],
    ['windows-1252', 'ÄÖÜß äöü'],
    ['windows-1252', 'blåbær æøå'],
    ['windows-1252', 'créée éàèç'],
    ['windows-1250', 'żółć i gęś'],
    ['windows-1252', '¿Cuándo llega el señor Muñoz? Nº 5'],
    ['windows-1252', 'Reçu de l’hôtel, payé à Noël'],
    ['windows-1252', 'Søren Ærø, José Peña, Müller, São João, £5, 20°C'],
    ['windows-1252', 'Það er góður dagur í dag, og reikningurinn er á leiðinni'],
    ['windows-1252', 'Die Prüfung der Bücher für März läuft über München. '.repeat(40).trim()],
    ['windows-1250', 'Zażółć gęślą jaźń, proszę zapłacić fakturę'],
    ['windows-1250', 'Děkujeme za vaši objednávku, částka je splatná do tří dnů'],
    ['iso-8859-2', 'Proszę zapłacić należność w ciągu miesiąca'],
    ['windows-1254', 'Faturanız ödenmiştir, teşekkür ederiz. Sağlıklı günler'],
    ['macintosh', 'Rechnung für März, Grüße aus Köln'],
    ['cp850', 'Rechnung für März, Grüße aus Köln'],
    ['windows-1251', 'Счёт на оплату за март'],
    ['koi8-r', 'Счет на оплату за март'],
    ['cp866', 'Счет на оплату за март'],
    ['windows-1253', 'Το τιμολόγιο του Μαρτίου είναι έτοιμο'],
    ['shift_jis', 'これは三月の請求書です。よろしくお願いします。'],
    ['shift_jis', '日付,金額,摘要'],
    ['euc-kr', '이것은 삼월의 청구서입니다. 감사합니다.'],
    ['gb18030', '这是我们公司三月份的发票，请在一个月以内付款。'],
    ['gb18030', '这是一个发票文件'],
    ['euc-kr', '삼월 청구서'],
    ['big5', '這是我們公司三月份的發票，請在一個月以內付款。'],
  ])('%s without one (%#)', async (encoding, text) => {
    expect(await textOf('a.txt', iconv.encode(text, encoding))).toBe(text);
  });

  test('UTF-8 to which an older program added words', async () => {
    const bytes = Buffer.concat([Buffer.from('Grüße aus Köln '), Buffer.from('caf\xe9 noir', 'latin1')]);
    expect(await textOf('a.log', bytes)).toBe('Grüße aus Köln café noir');
  });

  test('ligatures, soft hyphens and decomposed accents become plain words', async () => {
    expect(await textOf('notes', 'o\ufb03ce Rech\u00adnung cafe\u0301 x²')).toBe('office Rechnung café x²');
  });

  test('no-break and narrow spaces become plain ones', async () => {
    expect(await read('text', 'a.txt', 'No.\u00a04711, 12\u202f000\u2009kg')).toEqual({
      value: 'No. 4711, 12 000 kg',
    });
  });

  test('the colours of a terminal log are left out', async () => {
    expect(await textOf('a.log', 'The nightly backup has \x1b[1;31mfailed\x1b[0m')).toBe(
      'The nightly backup has failed',
    );
  });

  test('an empty file has no text, and one of other bytes is not taken for text', async () => {
    expect(await read('text', 'a.txt', '')).toEqual({});
    expect(await textOf('a.txt', Buffer.alloc(100, 1))).toMatch(/its bytes are not text/);
  });
});

describe('HTML', () => {
  test('gives what a reader sees', async () => {
    const page = `<!doctype html><title>Bill</title><style>p { color: red }</style><script>secret()</script>
      <p>In<b>voi</b>ce&nbsp;caf&eacute;<br>two<!-- hidden --><table><tr><td>a<td>b</table>`;
    expect(await textOf('page', page)).toBe('Bill Invoice café two a b');
  });

  test('is read in the encoding that it declares', async () => {
    const page = iconv.encode('<meta charset="iso-8859-5"><p>Счет</p>', 'iso-8859-5');
    expect(await textOf('a.html', page)).toBe('Счет');
  });
});

describe('PDF', () => {
  test('ligatures, and a word and a phrase broken over lines', async () => {
    const pdf = pdfOf([lines('The \x01nal state-', 'ment of', 'account'), lines('Page two')]);
    expect(await textOf('a.pdf', pdf)).toBe('The final statement of account Page two');
  });

  test('what was typed into a form', async () => {
    const page = '/Annots [<< /Subtype /Widget /FT /Tx /T (name) /V (Ada Byron) /Rect [0 0 90 20] >>]';
    expect(await textOf('a.pdf', pdfOf([lines('Name:')], { page }))).toBe('Name: Ada Byron');
  });

  test('a blank page has no text, but one that cannot be parsed is unknown', async () => {
    expect(await read('text', 'a.pdf', pdfOf(['']))).toEqual({});
    const packed = pdfOf(['not what Flate makes'])
      .toString('latin1')
      .replace('<<  /Length', '<< /Filter /FlateDecode /Length');
    expect(await textOf('a.pdf', Buffer.from(packed, 'latin1'))).toMatch(/^the PDF is damaged/);
  });

  test('title, author and pages', async () => {
    const pdf = pdfOf(['', ''], { info: '/Title <FEFF00C4007200670065007200200020> /Author (Ada)' });
    const value = { title: 'Ärger', author: 'Ada', pages: 2, encrypted: false };
    expect(await read('pdf', 'a.pdf', pdf)).toEqual({ value });
  });

  test.each(['text', 'pdf'] as const)('%s of a broken one is unknown', async (fact) => {
    const { unknown } = await read(fact, 'a.pdf', pdfOf([lines('Hello')]).subarray(0, 200));
    expect(unknown).toMatch(/^the PDF is damaged/);
  });
});

describe('office documents', () => {
  test('docx: runs join, paragraphs part, deleted text and field codes stay out', async () => {
    const docx = await docxOf(
      `<w:p><w:r><w:t>Inv</w:t></w:r>\n<w:r><w:t>oice</w:t><w:tab/><w:t>R&amp;D</w:t></w:r></w:p>
       <w:p><w:r><w:delText>old</w:delText><w:instrText>PAGE</w:instrText><w:t>next</w:t></w:r></w:p>`,
      { 'word/footer1.xml': '<w:ftr><w:p><w:r><w:t>Acme</w:t></w:r></w:p></w:ftr>' },
    );
    expect(await textOf('a.docx', docx)).toBe('Invoice R&D next Acme');
  });

  test('pptx: slides in the order of their numbers', async () => {
    const slide = (text: string) => `<p:sld><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:sld>`;
    const pptx = await zipOf({
      'ppt/slides/slide10.xml': slide('ten'),
      'ppt/slides/slide2.xml': slide('two'),
    });
    expect(await textOf('a.pptx', pptx)).toBe('two ten');
  });

  test('xlsx: shared and inline strings, numbers and dates, but no formulas', async () => {
    const xlsx = await zipOf({
      'xl/workbook.xml': '<workbook><sheets><sheet name="Bills"/></sheets></workbook>',
      'xl/sharedStrings.xml': '<sst><si><t>unused</t></si><si><r><t>To</t></r><r><t>tal</t></r></si></sst>',
      'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
      'xl/worksheets/sheet1.xml': `<worksheet><row><c t="s"><v>1</v></c><c t="inlineStr"><is><t>due</t></is></c>
        <c><f>SUM(A1)</f><v>279.83999999999997</v></c><c s="1"><v>45005</v></c></row></worksheet>`,
    });
    expect(await textOf('a.xlsx', xlsx)).toBe('Bills Total due 279.84 2023-03-20');
  });

  test.each([
    ['ods', 'spreadsheet', 'table:table-cell'],
    ['odp', 'presentation', 'draw:text-box'],
  ])('%s', async (extension, kind, holder) => {
    const paragraphs = ['Bud<text:span>get</text:span><text:s/>plan', '2023'];
    const body = paragraphs.map((text) => `<${holder}><text:p>${text}</text:p></${holder}>`).join('');
    expect(await textOf(`a.${extension}`, await openDocumentOf(kind, body))).toBe('Budget plan 2023');
  });

  test('odt: a comment counts, but not the day on which it was made', async () => {
    const comment =
      '<office:annotation><dc:date>2020-01-02T03:04:05</dc:date><text:p>Paid</text:p></office:annotation>';
    const body = `<text:p>Bill${comment} of <text:date>5.3.2024</text:date></text:p>`;
    expect(await textOf('a.odt', await openDocumentOf('text', body))).toBe('Bill Paid of 5.3.2024');
  });

  // LibreOffice wrote it. Its heading has wide spacing, and a word was struck with changes tracked.
  test('doc: spaced letters stay, and deleted ones do not', async () => {
    const packed = readFileSync(join(import.meta.dirname, '../fixtures/spaced.doc.gz'));
    expect(await textOf('a.doc', gunzipSync(packed))).toBe('ANNUAL STATEMENT one two');
  });

  test('epub', async () => {
    const book = await zipOf({
      mimetype: 'application/epub+zip',
      'META-INF/container.xml': '<container/>',
      'text/1.xhtml': '<html><head><title/><script/></head><body><p>Chapter one</p></body></html>',
    });
    expect(await textOf('a.epub', book)).toBe('Chapter one');
  });

  test('locked, cut short or of a closed format, each says so', async () => {
    const locked = await openDocumentOf('text', '', '<manifest:encryption-data/>');
    expect(await textOf('a.docx', compoundOf('EncryptedPackage'))).toBe(
      'the document is locked with a password',
    );
    expect(await textOf('a.odt', locked)).toBe('the document is locked with a password');
    expect(await textOf('a.docx', (await docxOf('')).subarray(0, 80))).toMatch(/^the document is damaged/);
    expect(await textOf('a.doc', compoundOf('Other').subarray(0, 600))).toMatch(/damaged|cannot read/);
    for (const [name, content] of [
      ['a.pub', compoundOf('Quill')],
      ['a.pages', await zipOf({ 'Index/Document.iwa': 'x' })],
      ['a.key', await zipOf({ 'Index/Slide.iwa': 'x' })],
      ['a.wpd', Buffer.alloc(64, 1)],
      ['a.djvu', Buffer.alloc(64, 1)],
    ] as const)
      expect(await textOf(name, content), name).toMatch(/cannot read the text of this format/);
  });
});

describe('mail', () => {
  const mail = (date: string) =>
    [
      'From: "Doe, Jane" <jane@example.org>',
      'Subject: =?windows-1252?Q?Rechnung_=FCber_5_=80?=',
      `Date: ${date}`,
      'MIME-Version: 1.0',
      'Content-Type: text/html; charset=windows-1252',
      'Content-Transfer-Encoding: quoted-printable',
      '',
      '<p>Bitte =84zah=\r\nlen=93</p>',
    ].join('\r\n');

  test('text is the subject and the decoded body', async () => {
    expect(await textOf('a.eml', mail(''))).toBe('Rechnung über 5 € Bitte „zahlen“');
  });

  test.each([
    ['Mon, 1 Jan 2024 00:30:00 +1100 (AEDT)', '2024-01-01T00:30:00+11:00'],
    ['31 Dec 99 23:59 PST', '1999-12-31T23:59:00-08:00'],
    ['soon', undefined],
  ])('a date of %j stays on the clock of the sender', async (header, date) => {
    const value = { from: 'jane@example.org', subject: 'Rechnung über 5 €', date };
    expect(await read('email', 'message', mail(header))).toEqual({ value });
  });

  test('a file that is only named as one is unknown', async () => {
    expect((await read('email', 'a.eml', 'just words')).unknown).toMatch(/^the mail is damaged/);
  });
});
