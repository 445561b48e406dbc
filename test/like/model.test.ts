import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf } from '../../src/like/folders.ts';
import { Model } from '../../src/like/model.ts';
import { countWords, termsOf } from '../../src/like/terms.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { letter, letters, words } from './texts.ts';

const terms = (text: string, name = '1.txt') => termsOf(countWords(name, text));
const many = <T>(count: number, make: (at: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));

function learn(tree: Record<string, string>) {
  const model = new Model(
    Object.entries(tree).map(([path, text]) => ({
      path,
      folder: dirname(path),
      terms: terms(text, basename(path)),
    })),
  );
  return (text: string, name?: string, confidence = 'medium') =>
    model.judge(terms(text, name), confidence).chosen?.folder;
}

test.for([1, 2, 3])(
  'receipts are filed by five examples a shop, and strangers are left (draw %i)',
  (draw, context) => {
    needs(context, 'samples');
    const order = ({ id }) => hash('md5', `${draw} ${id}`);
    const receipts = readFileSync(join(SAMPLES, '../cases/receipts.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .sort((a, b) => (order(a) < order(b) ? -1 : 1));
    const ofShop = ({ shop }) => receipts.filter((other) => other.shop === shop);
    const isKnown = (receipt) => ofShop(receipt).length >= 10;
    const examples = receipts.filter((receipt) => isKnown(receipt) && ofShop(receipt).indexOf(receipt) < 5);
    const file = learn(Object.fromEntries(examples.map(({ shop, id, text }) => [`${shop}/${id}.txt`, text])));
    const rest = receipts.filter((receipt) => !examples.includes(receipt));
    const filed = rest.filter(({ text }) => file(text));
    const right = filed.filter(({ text, shop }) => file(text) === shop);
    expect(right.length / filed.length).toBeGreaterThanOrEqual(0.98);
    expect(right.length / rest.filter(isKnown).length).toBeGreaterThanOrEqual(0.9);
  },
);

test('it abstains where no folder is near, or two are', () => {
  const file = learn(letters(['bank', 'gas', 'school']));
  expect(file(letter('gas', 'new'))).toBe('gas');
  expect(file(letter('stranger', 1))).toBeUndefined();
  expect(file(letter('gas', 'new') + letter('bank', 'new'))).toBeUndefined();
  expect(file('')).toBeUndefined();
});

test('a single folder does not take strangers', () => {
  const file = learn(letters(['bank']));
  expect([file(letter('bank', 'new')), file(letter('stranger', 1))]).toEqual(['bank', undefined]);
});

test('a folder of odds and ends does not take strangers', () => {
  const odds = many(8, (at) => [`other/${at}.txt`, letter(`once ${at}`, 1)]);
  const file = learn({ ...letters(['bank', 'gas']), ...Object.fromEntries(odds) });
  expect(many(30, (at) => file(letter(`stranger ${at}`, 1))).filter(Boolean)).toEqual([]);
});

test('two accounts at one bank are told apart by the few words that differ', () => {
  const statement = (account: string, at: number) => `${words('bank', 80)} ${account} ${1000 + at * 37}`;
  const accounts = { current: 'current account 40117733', savings: 'savings account 99120456' };
  const tree = Object.entries(accounts).flatMap(([folder, account]) =>
    many(6, (at) => [`${folder}/${at}.txt`, statement(account, at)]),
  );
  const file = learn({ ...letters(['gas']), ...Object.fromEntries(tree) });
  expect(file(statement(accounts.current, 9))).toBe('current');
  expect(file(statement(accounts.savings, 9))).toBe('savings');
  expect(file(statement('loan account 55500011', 9))).toBeUndefined();
});

test('one example is enough for its close copies, in a folder of its own or among others', () => {
  const file = learn({
    ...letters(['bills'], 300),
    ...letters(many(12, (at) => `shop ${at}`)),
    'bills/water.txt': letter('water', 1),
    'vet/1.txt': letter('vet', 1),
  });
  const again = (sender: string) => `${letter(sender, 1).split('\n', 2).join(' ')} ${words('new', 8)}`;
  expect([again('water'), again('vet'), again('stranger')].map((text) => file(text))).toEqual([
    'bills',
    'vet',
    undefined,
  ]);
});

test('low confidence files more than medium, and high less', () => {
  const file = learn(letters(['bank', 'gas', 'school']));
  const diluted = many(40, (at) => letter('gas', 'new') + words('more', at * 3));
  const [low, medium, high] = ['low', 'medium', 'high'].map(
    (confidence) => diluted.filter((text) => file(text, undefined, confidence)).length,
  );
  expect(low).toBeGreaterThan(medium);
  expect(medium).toBeGreaterThan(high);
  expect(high).toBeGreaterThan(0);
});

test.each([
  [
    '今月の電気料金のお知らせです。ご使用量は',
    '普通預金口座の残高と入出金の明細です。',
    '運動会は雨のため来週に延期します。',
  ],
  ['本月电费通知单您的用电量为', '您的储蓄账户余额及交易明细如下', '学校运动会因下雨推迟到下周举行'],
  ['ใบแจ้งค่าไฟฟ้าประจำเดือนนี้', 'รายการเดินบัญชีเงินฝากออมทรัพย์', 'โรงเรียนเลื่อนวันแข่งกีฬา'],
])('text without spaces is compared in parts: %s', (power, bank, stranger) => {
  const marks = Array.from(power + bank);
  const tree = many(4, (at) => [
    [`power/${at}.txt`, marks[at] + power + marks[at + 9]],
    [`bank/${at}.txt`, marks[at] + bank + marks[at + 9]],
  ]);
  const file = learn(Object.fromEntries(tree.flat()));
  expect([power.slice(1), bank.slice(1), stranger].map((text) => file(text))).toEqual([
    'power',
    'bank',
    undefined,
  ]);
});

test('files without text go by name and type, but never by one example', () => {
  const tree = many(4, (at) => [
    [`photos/IMG_${at}.jpg`, ''],
    [`screens/Screenshot 2024-0${at}.png`, ''],
  ]);
  const file = learn({ ...letters(['bank']), ...Object.fromEntries(tree.flat()), 'bank/scan001.pdf': '' });
  expect(
    ['IMG_77.JPG', 'Screenshot 2025.png', 'scan002.pdf', 'logo.png'].map((name) => file('', name)),
  ).toEqual(['photos', 'screens', undefined, undefined]);
});

test.each([
  ['Bank/a.pdf', 'Bank'],
  ['Bank/2023/a.pdf', 'Bank'],
  ['Bank/2024/03/15/a.pdf', 'Bank'],
  ['Bank/2024-03/a.pdf', 'Bank'],
  ['Bank/202403/a.pdf', 'Bank'],
  ['Bank/2024/03 März/a.pdf', 'Bank'],
  ['Bank/March 2024/a.pdf', 'Bank'],
  ['Bank/2024/Q1/a.pdf', 'Bank'],
  ['Bank/2023-24/a.pdf', 'Bank'],
  ['Bank/2024年3月/a.pdf', 'Bank'],
  ['2024/Bank/a.pdf', 'Bank'],
  ['Tax/2023/Receipts/a.pdf', 'Tax/Receipts'],
  ['Clients/May/a.pdf', 'Clients/May'],
  ['Flats/12/a.pdf', 'Flats/12'],
  ['Accounts/4711/a.pdf', 'Accounts/4711'],
  ['Accounts/20459912/a.pdf', 'Accounts/20459912'],
  ['Trips/2023 Rome/a.pdf', 'Trips/2023 Rome'],
  ['2024/a.pdf', ''],
  ['a.pdf', ''],
])('%s counts for "%s"', (path, folder) => {
  expect(folderOf(path)).toBe(folder);
});
