import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { read } from './support/parsers.ts';

const HEADERS = ['Date', 'Empfänger', 'Amount'];
const TABLE = 'Date,Empfänger,Amount\n2023-03-20,Müller,12.50\n2023-03-21,"Acme, Inc.",3\n';
const SEMICOLONS = 'Date;Empfänger;Amount\r\n20.03.2023;Müller, Hans;12,50\r\n21.03.2023;Acme, Inc.;3,00\r\n';
const TABS = SEMICOLONS.replaceAll(';', '\t');

test.each<[string, string | Buffer, string?]>([
  ['commas', TABLE],
  ['a header alone', 'Date,Empfänger,Amount'],
  ['a byte-order mark before a quote', `\ufeff"Date"${TABLE.slice(4)}`],
  ['Windows-1252', iconv.encode(TABLE, 'windows-1252')],
  ['UTF-16 with tabs, as Excel saves it', iconv.encode(TABS, 'utf-16le', { addBOM: true }), 'a.txt'],
  ['semicolons and decimal commas', SEMICOLONS],
  ['tabs', TABS, 'a.TSV'],
  ['bars', SEMICOLONS.replaceAll(';', '|')],
  ['a sep= line', `sep=:\r\n${SEMICOLONS.replaceAll(';', ':')}`],
  ['the line ends of an old Mac', TABLE.replaceAll('\n', '\r')],
  ['spaces around the names', TABLE.replace('Date,Empfänger,', ' Date , "Empfänger", ')],
  ['empty rows above', `\n,,\n${TABLE}`],
  ['a title', `Statement, March 2023\n\n${TABLE}`],
  ['a padded title', `Statement,,\n,,\n${TABLE}`],
  [
    'notes about the account',
    `Konto:;DE12 3456;\nVon:;01.03.2023;\nBis:;31.03.2023;\nSaldo:;5,00;\n\n${SEMICOLONS}`,
  ],
  ['groups of columns above', `Details,,Values\n${TABLE}`],
  ['a comment', `# exported, unchecked, by hand\n${TABLE}`],
  ['a delimiter that ends each line', SEMICOLONS.replaceAll('\r', ';\r')],
  ['an unnamed first column', ',Date,Empfänger,Amount\n0,2023-03-20,Müller,1\n1,2023-03-21,Acme,2\n'],
  [
    'rows longer than the header',
    'Date,Empfänger,Amount\n2023-03-20,Müller,1,late\n2023-03-21,Acme,2,paid\n',
  ],
  ['rows shorter than the header', 'Date,Empfänger,Amount\n2023-03-20,Müller\n2023-03-21,Acme\n'],
  ['a quote that never closes further down', `${TABLE}2023-03-22,"Acme,4\n`],
])('%s', async (_, content, name = 'a.csv') => {
  expect(await read('columns', name, content)).toEqual({ value: HEADERS });
});

test.each([
  ['Email\na@example.org\nb@example.org\n', ['Email']],
  ['Name\nAda\nByron, George\nMary\n', ['Name']],
  ['Country,2022,2023\nChad,1,2\n', ['Country', '2022', '2023']],
  ['"Unit\nprice","Size; net"\n1,2\n', ['Unit price', 'Size; net']],
  ['Name:,Age:\nAda,36\n', ['Name:', 'Age:']],
])('%j has the columns %j', async (content, value) => {
  expect(await read('columns', 'a.csv', content)).toEqual({ value });
});

test('an empty table and prose have none', async () => {
  expect(await read('columns', 'a.csv', '\n')).toEqual({});
  expect(await read('columns', 'a.txt', 'Dear Ada,\nwell, thanks.\nIt came today.\nYours\n')).toEqual({});
});

test('a table that cannot be read is unknown', async () => {
  expect((await read('columns', 'a.csv', Buffer.alloc(64, 1))).unknown).toMatch(/not text/);
  expect((await read('columns', 'a.csv', '"Date,Amount\n1,2\n')).unknown).toMatch(/damaged/);
});
