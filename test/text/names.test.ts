import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromBytes, toBytes } from '../../src/text/bytes.ts';
import { numberedName, portableName, splitName } from '../../src/text/names.ts';
import { printable } from '../../src/text/printable.ts';

test('any bytes survive as a string', () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      expect(toBytes(fromBytes(Buffer.from(bytes)))).toEqual(Buffer.from(bytes));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test.each([
  ['a.tar.gz', 'a', 'tar.gz', 'a (1).tar.gz'],
  ['README', 'README', '', 'README (1)'],
  ['v1.2.pdf', 'v1.2', 'pdf', 'v1.2 (1).pdf'],
  ['.bashrc', '.bashrc', '', '.bashrc (1)'],
  ['Mr. Smith', 'Mr. Smith', '', 'Mr. Smith (1)'],
])('%s is split and numbered', (name, stem, ext, numbered) => {
  expect(splitName(name)).toEqual({ stem, ext });
  expect(numberedName(name, 1)).toBe(numbered);
});

test('a long name is cut at a character, and keeps its extension', () => {
  expect(numberedName(`${'é'.repeat(125)}x.pdf`, 1)).toBe(`${'é'.repeat(123)} (1).pdf`);
});

test.each([
  ['AC/DC', 'AC_DC'],
  ['..', '_'],
  ['Why? Because: ', 'Why_ Because_'],
  ['con.txt', 'con_.txt'],
])('%j is made portable', (text, name) => expect(portableName(text)).toBe(name));

test('control codes and stray bytes are shown escaped', () => {
  expect(printable(`${fromBytes(Buffer.from('caf\xe9', 'latin1'))}\n\x1b[2J é😀`)).toBe(
    'caf\\xe9\\n\\x1b[2J é😀',
  );
});
