import { expect, test } from 'vitest';
import { LANGUAGES } from '../../src/facts/dates/months.ts';
import { findDate } from '../../src/facts/find-date.ts';

const dateIn = (text: string, where = 'text') => findDate(text, 'dmy', where)?.date;

test.each([...LANGUAGES, 'ja', 'zh', 'ko', 'vi'])(
  'a date is read as %s writes it, in every month',
  (language) => {
    const format = new Intl.DateTimeFormat(language, { dateStyle: 'long', timeZone: 'UTC' });
    for (let month = 0; month < 12; month++) {
      const day = new Date(Date.UTC(2023, month, 17));
      expect(dateIn(format.format(day)), format.format(day)).toBe(day.toISOString().slice(0, 10));
    }
  },
);

test.each([
  ['Due date', 'Invoice date'],
  ['Date of hire', 'Date'],
  ['Next billing date', 'Date issued'],
  ['Previous statement date', 'Statement date'],
  ['Prüfdatum', 'Datum'],
  ['Liefer- und Leistungsdatum', 'Beleg-Datum'],
  ['Datum der Lieferung', 'Datum der Rechnung'],
  ["Date d'embauche", "Date d'émission"],
  ['Fecha de entrega', 'Fecha de expedición'],
  ['Data di scadenza', 'Data documento'],
  ['Data de vencimento', 'Data de emissão'],
  ['Förfallodatum', 'Fakturadatum'],
  ['Forfaldsdato', 'Fakturadato'],
  ['Forfallsdato', 'Dato'],
  ['Eräpäivä', 'Laskun päivämäärä'],
  ['Gjalddagi', 'Útgáfudagur'],
  ['Data sprzedaży', 'Data wystawienia'],
  ['TERMIN PLATNOSCI', 'DATA WYSTAWIENIA'],
  ['Datum splatnosti', 'Datum vystavení'],
  ['Dátum dodania', 'Dátum vyhotovenia'],
  ['Datum dospijeća', 'Datum računa'],
  ['Дата рождения', 'Дата выдачи'],
  ['Термін оплати', 'Дата складання'],
  ['Data scadenței', 'Data emiterii'],
  ['Fizetési határidő', 'Számla kelte'],
  ['Teljesítés kelte', 'Kiállítás dátuma'],
  ['SON ÖDEME TARİHİ', 'FATURA TARİHİ'],
  ['Ημερομηνία λήξης', 'Ημερομηνία έκδοσης'],
  ['お支払期限', '請求日'],
  ['到期日期', '开票日期'],
  ['납부기한', '발행일자'],
])('"%s" yields to "%s", however the two are laid out', (other, own) => {
  for (const text of [
    `${other}: 19.04.2023\n${own}: 20.03.2023`,
    `${own} 20.03.2023 ${other} 19.04.2023`,
    `${other} 19.04.2023 ${own} 20.03.2023`,
    `${other}\n19.04.2023\n${own}\n20.03.2023`,
    `${other}\n${own}\n19.04.2023\n20.03.2023`,
    `Ref   ${other}   Total   ${own}\nA-17   19.04.2023   12.50   20.03.2023`,
    `${other} ${own}\n19.04.2023 20.03.2023`,
    `${other}: 19.04.2023\n\n20.03.2023`,
  ])
    expect.soft(dateIn(text), text).toBe('2023-03-20');
});

test.each([
  'Order 4411 dated 01.03.2023\nInvoice 7 dated 20.03.2023',
  'Bestellung Nr. 2023-17 vom 01.03.2023\nRechnung Nr. R-17/23 vom 20.03.2023',
  'Layout version 2.1 of 24.03.2020\nInvoice No. 17 of 20.03.2023',
  'Commande n° 88 du 01/03/2023\nFacture n° F2023-12 du 20/03/2023',
  'Договор № 4 от 10.01.2020\nСчёт № 18 от 20.03.2023',
  'Rechnung Nr. 17 vom 20.3.23',
  'Pay period: 01/02/2023 - 28/02/2023\nPay date: 20/03/2023',
  'Bestellt am 01.03.2023\nRechnungs- und Lieferdatum: 20.03.2023',
  'Exam date: 01.03.2023\nDate of accident: 02.03.2023\nDate: 20.03.2023',
  'Data badania: 01.03.2023\nWarszawa, dnia 20.03.2023 r.',
  'Faktura VAT 12/03/2023\nData: 20.03.2023',
  'Order No: 123 Date: 01/03/2023\nInvoice No: 9 Date: 20/03/2023',
  'Amount due Due date Invoice date\n1,204.50 19.04.2023 20.03.2023',
  '| Due date | Invoice date |\n|---|---|\n| 19.04.2023 | 20.03.2023 |',
  'Version 1.0, 20 March 2023',
  'Mon Mar 20 15:15:00 2023',
  'Lieferdatum01.03.2023\n20.03.2023Seite 1',
  'Mahnung\nBremen, 20.03.2023\nRechnung Nr. 17 vom 01.02.2023',
  '20 March 2023\nWe have not been paid for our invoice 17 of 1 February 2023.',
  'Billing period 01.02.2023 - 28.02.2023\n20.03.2023',
  'Statement 01.02.2023 to 28.02.2023\n20.03.2023',
  'Member since 04.05.2011\nValid until 31.12.2025\n20.03.2023',
  'Due: on receipt\n20.03.2023\nSent 21.03.2023',
  'Date of birth: not given\n20.03.2023',
  'Invoice date        Due date\n20.03.2023          on receipt\nShipped 01.03.2023',
  'Ordered 01.03.2023\nShip date           Invoice date\n                    20.03.2023',
  'Invoice no\nDue date\nInvoice date\n7731\n19.04.2023\n20.03.2023',
  'Invoice date / due date: 20.03.2023 / 19.04.2023',
  'Date Text Amount\n01.03.2023 Rent 500\n02.03.2023 Food 20\nBalance on 20.03.2023',
  'Payslip for February 2023\n20.03.2023',
  'Delivery date: 02.04.2023\nDate: Monday, 20 March 2023',
  'Due 19.04.2023\nOrder date 20.03.2023',
  'Invoice date ............................................................................... 20-3-23',
  'AB 11-12-21 2 X 2.50\n20-03-23 15:39 T3',
  '09:06PM 569547 20-03-23',
  'TOTAL 4.50\n20-03-23\nTHANK YOU',
  'Table 4 20 Mar 23',
  "Mar 20, '23",
  '20. März 23',
  '20 DE MARZO DE 2023',
  '20.III.2023',
  '2023. gada 20. martā',
  '令和5年3月20日',
  '中華民國112年3月20日',
  '二〇二三年三月二十日',
  '２０２３年３月２０日',
  '2023. 3. 20.',
  '2023年4月19日まで\n2023年3月20日発行',
])('%j is of 20 March 2023', (text) => expect(dateIn(text)).toBe('2023-03-20'));

test.each([
  'March 2023',
  'Newsletter, Mar 2023\nDear all',
  'Gehaltsabrechnung 03/2023\nEintritt 01.10.2015\nGeburtsdatum 09.07.1981',
  'Statement for March 2023\nPayment due 15.04.2023',
  'Nómina de marzo de 2023',
  'Расчётный листок за март 2023 г.',
  '2023. március',
  '給与明細 2023年3月分',
])('%j is of March 2023', (text) => expect(dateIn(text)).toBe('2023-03-01'));

test.each([
  'Date of birth: 09.07.1981',
  'Card expires 03/2027',
  'Valid until 31.12.2025',
  'The firm was founded in March 1998 by two brothers, and has grown ever since',
  'MacBook Pro 2019',
  'iPhone 12 Pro 2021',
  '1 SET 20',
  'Invoice 20230320',
  'Invoice 10-11-12',
  'Invoice no. 03/2023',
  'Sort code\n20-11-19',
  '31 February 2023',
  'Henry VIII 2003',
  '10 X 2000',
  '3年2月',
])('%j has no date of its own', (text) => expect(dateIn(text)).toBeUndefined());

test.each([
  ['Birthday 2023-03-20.jpg', '2023-03-20'],
  ['due 2023-04-19 sent 2023-03-20.pdf', '2023-03-20'],
  ['Statement May 2023-03-20.pdf', '2023-03-20'],
  ['faktura 20 marca 2023.pdf', '2023-03-20'],
  ['2023_03 rent.pdf', '2023-03-01'],
  ['Lohn 03-2023.pdf', '2023-03-01'],
  ['payslipMarch2023.pdf', '2023-03-01'],
  ['2023年3月.xlsx', '2023-03-01'],
  ['tax 2011-12.pdf', undefined],
  ['tool-2023.03.zip', undefined],
  ['INV-2023-03-0008.pdf', undefined],
  ['Surface Pro 2017.pdf', undefined],
  ['Walmart 2023.pdf', undefined],
  ['Maja 2020.jpg', undefined],
  ['czynsz maj 2020.pdf', '2020-05-01'],
  ['report 2023.pdf', undefined],
])('the name %j says %s', (name, date) => expect(dateIn(name, 'name')).toBe(date));

test.each([
  ['Date: 03/04/2024\nDue: 03/18/2024', 'dmy (default)', '2024-03-04', false],
  ['Date: 03/04/2024\nBorn: 18/03/1980', 'mdy (default)', '2024-04-03', false],
  ['Date: 03/04/2024\nDue: 03/18/2024', 'dmy', '2024-04-03', true],
  ['Date: 03/04/2024\nDue: 03/18/2024 or 19/03/2024', 'dmy (default)', '2024-04-03', true],
  ['Date: 03/04/2024\nSort code 20-11-19', 'mdy (default)', '2024-03-04', true],
  ['Date: 03/04/2024\nDue: 2024-04-18', 'mdy (default)', '2024-03-04', true],
])('%j in the order %s is %s', (text, order, date, ambiguous) => {
  expect(findDate(text, order, 'text')).toMatchObject({ date, ambiguous });
});
