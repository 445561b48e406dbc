import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareTables } from '../../src/query/diff-tables.ts';
import { scratch } from '../support/tree.ts';
import { observing } from './support.ts';

const PEOPLE = 'name,city,age\nZoë,"Köln, Süd",31\nBob,"two\nlines",4\nAnn,,52\n';

function compare(left: string | Buffer, right: string | Buffer, hasHeader = true) {
  const root = scratch({ left, right });
  const { observer, warnings } = observing();
  const result = compareTables([join(root, 'left'), join(root, 'right')], hasHeader, observer);
  return { ...result, differences: result && [...result.differences], warnings };
}

test.for(
  Object.entries({
    'other orders': 'age,name,city\n52,Ann,\n31,Zoë,"Köln, Süd"\n4,Bob,"two\nlines"',
    'semicolons and CRLF':
      'sep=;\r\nname;city;age\r\nZoë;Köln, Süd;31\r\nBob;"two\r\nlines";4\r\nAnn;;52\r\n',
    'UTF-16 and tabs': Buffer.from(
      '\ufeffname\tcity\tage\nZoë\tKöln, Süd\t31\nBob\t"two\nlines"\t4\nAnn\t\t52',
      'utf16le',
    ),
    'Windows-1252': Buffer.from(PEOPLE, 'latin1'),
    'no-break spaces': PEOPLE.replace(' ', '\u00a0'),
    'decomposed accents': PEOPLE.normalize('NFD'),
    'padding and blank rows':
      'Name, City ,AGE,\n,,,\nZoë , "Köln, Süd",31,\n\nBob,"two\nlines",4,\nAnn,,52,\n\x1a',
  }),
)('a table is the same with %s', ([, other]) => {
  expect(compare(PEOPLE, other)).toEqual({
    isSame: true,
    differences: [],
    preamblesDiffer: false,
    warnings: [],
  });
});

test('a title is left out, and that is said', () => {
  expect(compare(PEOPLE, `Members,,\n\n${PEOPLE}`)).toMatchObject({ isSame: true, preamblesDiffer: true });
});

test('rows are listed with the line that they start on', () => {
  expect(compare(PEOPLE, `sep=,\n${PEOPLE.replace(',4', ',5')}`).differences).toEqual([
    { status: 'only_left', line: 3, row: { name: 'Bob', city: 'two\nlines', age: '4' } },
    { status: 'only_right', line: 4, row: { name: 'Bob', city: 'two\nlines', age: '5' } },
  ]);
});

test('a repeated row counts each time', () => {
  expect(compare('a,b\n1,2\n1,2\n', 'a,b\n1,2\n').differences).toEqual([
    { status: 'only_left', line: 3, row: { a: '1', b: '2' } },
  ]);
});

test('a new column does not make every row differ', () => {
  expect(compare('a,b\n1,2\n', 'c,b,a\n3,2,1\n').differences).toEqual([
    { status: 'only_right', column: 'c' },
  ]);
});

test.for([
  ['values that swapped rows', 'a,b\n1,2\n3,4\n', 'a,b\n1,4\n3,2\n'],
  ['a cell that moved', 'a,b\nxy,\n', 'a,b\nx,y\n'],
  ['the second column of one name', 'a,a\n1,2\n', 'a,a\n1,3\n'],
  ['a cell beyond the header', 'a,b\n1,2\n3,4\n5,6\n', 'a,b\n1,2\n3,4\n5,6,7\n'],
  ['letter case in a cell', 'a,b\nx,y\n', 'a,b\nX,y\n'],
  ['the spelling of a number', 'a,b\n001,2\n', 'a,b\n1,2\n'],
  ['an empty file', 'a,b\n', ''],
])('tables differ by %s', ([, left, right]) => {
  expect(compare(left, right).isSame).toBe(false);
});

test('without a header, the first row may move too', () => {
  expect(compare('1,2\n3,4\n', '3;4\n1;2\n', false).isSame).toBe(true);
});

test.for<[string | Buffer, RegExp]>([
  ['a,b\n1,2\n"3,4\n5,6\n', /right: the table is damaged: a quote after line 2/],
  [Buffer.from('PK\x03\x04\0\0\x08\x08\0\0binary'), /right: it is not text/],
])('what is no table gives a warning', ([content, warning]) => {
  expect(compare(PEOPLE, content)).toEqual({
    differences: undefined,
    warnings: [expect.stringMatching(warning)],
  });
});
