import { expect, test } from 'vitest';
import { findDate, localeDateOrder } from '../../src/facts/find-date.ts';

test.each([
  '2023-03-20',
  '2023/3/20',
  '2023.03.20',
  '20.03.2023',
  '20.3.2023',
  '20. 3. 2023',
  '20.03.23',
  '20-03-2023',
  '03/20/2023',
  '3/20/23',
  '20 / 03 / 2023',
  'March 20, 2023',
  'Mar. 20th 2023',
  'MARCH 20,2023',
  '20 March 2023',
  '20th of March, 2023',
  '20-Mar-23',
  '20MAR2023',
  '2023-Mar-20',
  '20. März 2023',
  '20. MÄRZ 2023',
  '20. Mrz. 2023',
  '20 mars 2023',
  '20 de marzo de 2023',
  '20 de marzo del 2023',
  '20\u00a0March\n2023',
  '2023年3月20日',
])('%j is a date in any order', (matched) => {
  for (const order of ['dmy', 'mdy'] as const) {
    const found = { date: '2023-03-20', matched, ambiguous: false };
    expect(findDate(`We met on ${matched}. It rained.`, order, 'text')).toEqual(found);
  }
});

test.each([
  ['Paris, le 1er août 2023', '2023-08-01'],
  ['1º de enero de 2024', '2024-01-01'],
  ['3 fevrier 2024', '2024-02-03'],
  ['29.02.2024', '2024-02-29'],
  ['20.03.98', '1998-03-20'],
  ['at 2023-03-20T23:30:00Z', '2023-03-20'],
  ['17,2023-03-20,12.50', '2023-03-20'],
  ['Acme,20.03.23,12', '2023-03-20'],
  ['20.03.2023-19.04.2023', '2023-03-20'],
  ['Order 12 March 20, 2023', '2023-03-20'],
  ['Datum: 5.3.23', '2023-03-05'],
  ['Date: 20230320', '2023-03-20'],
  ['Date: 20 Mar 23', '2023-03-20'],
])('%j says %s', (text, date) => expect(findDate(text, 'dmy', 'text')?.date).toBe(date));

test.each([
  'today, or in May',
  'It opened in March 2023.',
  'March 20',
  'INV/2023/03/0008',
  'INV/2023/03/08',
  'RE-2023-03-20',
  'Nr. 2023-03-20',
  'version 10.11.12',
  'v10.11.12',
  'upgrade to 1.2.10',
  '10.11.12.13',
  '192.10.11.12',
  '1.234,56',
  '12.10.2023.5',
  '$ 12.03.20',
  'sort code 20-03-23',
  'order 20230320',
  '01 02 03 04 05',
  '30.02.2023',
  '29.02.2023',
  '13/13/2023',
  '2023-00-10',
  '1.1.2099',
  '1.1.1066',
  'to my dismay 20, 2023',
  'these 3 may 20 times',
  'Date of order 12 and 1.2.10',
])('%j holds no date', (text) => expect(findDate(text, 'dmy', 'text')).toBeUndefined());

test.each([
  ['IMG_20230320_101500.jpg', '2023-03-20T10:15:00'],
  ['PXL_20230320_101500123.jpg', '2023-03-20T10:15:00'],
  ['20230320101500.mp4', '2023-03-20T10:15:00'],
  ['Screenshot 2023-03-20 at 1.15.00\u202fPM.png', '2023-03-20T13:15:00'],
  ['signal-2023-03-20-10-15-00.jpg', '2023-03-20T10:15:00'],
  ['IMG-20230320-WA0001.jpg', '2023-03-20'],
  ['Scan_2023_03_20.pdf', '2023-03-20'],
  ['Scan20230320_0001.pdf', '2023-03-20'],
  ['invoice-1042-2023-03-20.pdf', '2023-03-20'],
  ['Invoice no 17 2023-03-20.pdf', '2023-03-20'],
  ['Rechnung 20.03.23.pdf', '2023-03-20'],
  ['Brief_20_Ma\u0308rz_2023.pdf', '2023-03-20'],
  ['minutesMarch20-2023.txt', '2023-03-20'],
  ['2023-03-20_2023-04-19.csv', '2023-03-20'],
  ['Rechnung_20032023.pdf', '2023-03-20'],
  ['payment 202309097001.pdf', undefined],
  ['ubuntu-22.04.10.iso', undefined],
  ['tool_v2023.03.20.zip', undefined],
  ['setup 10.11.12.13.exe', undefined],
  ['DSC_12345678.jpg', undefined],
  ['1679307300123.jpg', undefined],
  ['9f3a20230320c41b.bin', undefined],
])('the name %j says %s', (name, date) => expect(findDate(name, 'dmy', 'name')?.date).toBe(date));

test.each([
  ['03/04/2023', 'dmy', '2023-04-03', true],
  ['03/04/2023', 'mdy', '2023-03-04', true],
  ['03/04/2023', 'ymd', '2023-03-04', true],
  ['23/03/20', 'ymd', '2023-03-20', true],
  ['04/04/2023', 'dmy', '2023-04-04', false],
  ['2023-03-04', 'dmy', '2023-03-04', false],
  ['3 April 2023', 'mdy', '2023-04-03', false],
] as const)('%s in the order %s is %s', (matched, order, date, ambiguous) => {
  expect(findDate(matched, order, 'text')).toEqual({ date, matched, ambiguous });
});

test.each([
  'Due date: 19.04.2023\nInvoice date: 20.03.2023',
  'Date of birth: 01.02.1980\nLondon, 20 March 2023',
  'Printed 21.03.2023. Date: 22.03.2023. Date of issue: 20.03.2023',
  'Due Date:      Invoice Date:      Reference:\n19.04.2023     20.03.2023     A1',
  'Invoice date\nDue date\n20.03.2023\n19.04.2023',
  'Lieferdatum 15.03.2023, fällig am 19.04.2023\nDatum 20.03.2023',
  'Ihr Schreiben vom 01.03.2023\nKöln, den 20. März 2023',
  "Date d'échéance : 19/04/2023\nDate de facture : 20/03/2023",
  'Fecha de vencimiento: 19/04/2023\nFecha: 20/03/2023',
  'On 20 March 2023 and again on 21 March 2023',
  'On 20 March 2023 we lost the data that we had saved on 1 March 2023',
  'Acme Bank, 20 March 2023\nDate Description Amount\n01.03.2023 Rent 500',
  'Due 20.03.2023',
])('the own date of %j is found', (text) => expect(findDate(text, 'dmy', 'text')?.date).toBe('2023-03-20'));

test.each(['1', '1.', '1 ', '20', ' ', 'mar ', '1 mar ', 'date ', '31.02.2023 ', 'due 01.01.2020 '])(
  'a million characters of %j are got through',
  (filler) => {
    const text = `${filler.repeat(1e6 / filler.length)}\nInvoice date: March 20, 2023`;
    expect(findDate(text, 'dmy', 'text')?.date).toBe('2023-03-20');
  },
);

test.each([
  [{ LANG: 'en_US.UTF-8' }, 'mdy'],
  [{ LANG: 'en_GB.UTF-8' }, 'dmy'],
  [{ LANG: 'de_DE@euro' }, 'dmy'],
  [{ LANG: 'ja_JP.UTF-8' }, 'ymd'],
  [{ LANG: 'en_US', LC_TIME: 'fr_FR' }, 'dmy'],
  [{ LC_TIME: 'fr_FR', LC_ALL: 'en_US' }, 'mdy'],
  [{ LANG: 'es_ES', LC_ALL: '' }, 'dmy'],
  [{ LANG: 'C.UTF-8' }, 'mdy'],
  [{}, 'mdy'],
])('the order for %j is %s', (env, order) => expect(localeDateOrder(env)).toBe(`${order} (default)`));
