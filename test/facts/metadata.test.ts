import { execFileSync } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { NtExecutable, NtExecutableResource, Resource } from 'resedit';
import { describe, expect, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { pdfOf } from './support/documents.ts';
import { avifOf, jpegOf, pngOf, tiffOf, webpOf } from './support/images.ts';
import { fileOf, parsers, read } from './support/parsers.ts';

describe('mime', () => {
  test.each([
    ['picture.jpg', pdfOf(['']), 'application/pdf'],
    ['invoice.pdf', '<!DOCTYPE html><p>Please log in', 'text/html'],
    ['cars.csv', 'BMW,1\nAudi,2\n', 'text/csv'],
    ['a.CSV', Buffer.from('\ufeffa,b\n', 'utf16le'), 'text/csv'],
    ['a.svg', '<?xml version="1.0"?><svg/>', 'image/svg+xml'],
    ['a.json', '{}', 'application/json'],
    ['a.eml', 'Subject: hello\n\n', 'message/rfc822'],
    ['README', 'Grüße', 'text/plain'],
    ['blob', Buffer.alloc(64, 1), 'application/octet-stream'],
    ['zeros', Buffer.alloc(64), 'application/octet-stream'],
    ['empty', '', 'application/octet-stream'],
  ])('of %s', async (name, content, value) => {
    expect(await read('mime', name, content)).toEqual({ value });
  });
});

describe('exif', () => {
  const [MAKE, MODEL, EDITED, EXIF, GPS, TAKEN, OFFSET] = [
    0x10f, 0x110, 0x132, 0x8769, 0x8825, 0x9003, 0x9011,
  ];
  const photo = (taken: string, latitude = [33, 52, 30], longitude = [151, 12, 0]) =>
    tiffOf([
      [MAKE, 'Nikon  '],
      [MODEL, 'Z 6\0junk'],
      [EDITED, '2024:06:01 12:00:00'],
      [
        EXIF,
        [
          [
            [TAKEN, taken],
            [OFFSET, '+11:00'],
          ],
        ],
      ],
      [
        GPS,
        [
          [
            [1, 'S'],
            [2, latitude],
            [3, 'E'],
            [4, longitude],
          ],
        ],
      ],
    ]);

  test.each([
    ['JPEG', jpegOf],
    ['PNG', pngOf],
    ['WebP', webpOf],
    ['AVIF', avifOf],
    ['TIFF', (exif: Buffer) => exif],
  ])('a %s taken early on New Year at +11:00 stays in that January', async (_, wrap) => {
    expect(await read('exif', 'photo', wrap(photo('2024:01:01 09:02:00')))).toEqual({
      value: {
        date: '2024-01-01T09:02:00+11:00',
        make: 'Nikon',
        model: 'Z 6',
        latitude: -33.875,
        longitude: 151.2,
      },
    });
  });

  test.each(['0000:00:00 00:00:00', '    :  :     :  :  ', '2023:02:30 10:00:00'])(
    '%j is no date, and zeros are no place',
    async (taken) => {
      const jpeg = jpegOf(photo(taken, [0, 0, 0], [0, 0, 0]));
      expect(await read('exif', 'a.jpg', jpeg)).toEqual({ value: { make: 'Nikon', model: 'Z 6' } });
    },
  );

  test('a file that is only named as a photo is unknown', async () => {
    expect((await read('exif', 'a.jpg', 'not found')).unknown).toMatch(/^the image is damaged/);
  });
});

describe('audio', () => {
  test.each(['a.mp3', 'a.flac', 'a.m4a'])('%s that is only named so is unknown', async (name) => {
    expect((await read('audio', name, 'not found '.repeat(50))).unknown).toMatch(
      /^the audio file is damaged/,
    );
  });
});

describe('exe', () => {
  const STRINGS = { ProductName: 'Größe Setup', CompanyName: 'Acme  ', ProductVersion: '2.1 beta' };
  const VALUE = { product: 'Größe Setup', company: 'Acme', version: '2.1 beta' };

  function program(values: Record<string, string> | undefined, is32Bit = false) {
    const executable = NtExecutable.createEmpty(is32Bit, false);
    const resources = NtExecutableResource.from(executable);
    resources.entries.push({ type: 10, id: 1, lang: 0, codepage: 0, bin: new ArrayBuffer(999) });
    if (values) {
      const numbers = { productVersionMS: 0x3_0001, productVersionLS: 0x4_0002 };
      const info = Resource.VersionInfo.create(1031, numbers, [{ lang: 1031, codepage: 1200, values }]);
      info.outputToResourceEntries(resources.entries);
    }
    resources.outputResource(executable);
    return Buffer.from(executable.generate());
  }

  test.each([32, 64])('of a %i-bit program', async (bits) => {
    expect(await read('exe', 'a.exe', program(STRINGS, bits === 32))).toEqual({ value: VALUE });
  });

  test('of an installer larger than any file that is loaded', async () => {
    const path = fileOf('setup.exe', program(STRINGS));
    truncateSync(path, 3e9);
    expect(await parsers.read('exe', path, {})).toEqual({ value: VALUE });
  });

  test('with only numbers for a version, and with no version at all', async () => {
    expect(await read('exe', 'a.exe', program({}))).toEqual({ value: { version: '3.1.4.2' } });
    expect(await read('exe', 'a.exe', program(undefined))).toEqual({ value: {} });
  });

  test('of one that is cut short is unknown', async () => {
    expect((await read('exe', 'a.exe', program(STRINGS).subarray(0, 520))).unknown).toMatch(/damaged/);
  });
});

test('source is the address that the browser noted', async (context) => {
  needs(context, 'setfattr');
  const path = fileOf('a.zip', '');
  expect(await parsers.read('source', path, {})).toEqual({});
  execFileSync('setfattr', ['-n', 'user.xdg.origin.url', '-v', 'https://example.org/a.zip', path]);
  expect(await parsers.read('source', path, {})).toEqual({ value: { url: 'https://example.org/a.zip' } });
});
