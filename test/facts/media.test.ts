import { chmodSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { inflateSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Categories } from '../../src/facts/categories.ts';
import { FACTS } from '../../src/facts/read/index.ts';
import { eventually, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { docxOf, pdfOf } from './support/documents.ts';
import { jpegOf, movieOf, pngOf, tiffOf } from './support/images.ts';
import { fileOf, parsers, parsersWith, read } from './support/parsers.ts';

const takenAt = (time: string) => tiffOf([[0x8769, [[[0x9003, time]]]]]);

beforeEach((context) => needs(context, 'perl'));
afterEach(() => void vi.unstubAllEnvs());

describe('dates', () => {
  test('a video has the time of its header, in UTC', async () => {
    expect(await read('recording', 'a.mp4', movieOf('2021-12-31T23:30:00Z'))).toEqual({
      value: '2021-12-31T23:30:00Z',
    });
  });

  test.each(['1904-01-01T00:00:00Z', '1904-01-01T00:05:00Z', '1970-01-01T00:00:07Z'])(
    '%s is no date',
    async (time) => {
      expect(await read('recording', 'a.mp4', movieOf(time))).toEqual({});
      expect((await read('exif', 'a.jpg', jpegOf(takenAt(time.replace('T', ' '))))).value).toEqual({});
    },
  );

  test('the formats of cameras have a category', () => {
    const of = (list: string) => [
      ...new Set(list.split(' ').map((name) => new Categories().of(`a.${name}`))),
    ];
    expect(of('cr2 cr3 nef nrw arw raf rw2 orf pef dng jxl png tiff')).toEqual(['Images']);
    expect(of('mp4 mov 3gp avi mkv mts wmv')).toEqual(['Videos']);
  });
});

describe('ExifTool', () => {
  const perlsWith = (mark: string) =>
    readdirSync('/proc').filter((pid) => {
      try {
        const has = (name: string, text: string) =>
          readFileSync(`/proc/${pid}/${name}`, 'utf8').includes(text);
        return has('comm', 'perl') && has('environ', mark);
      } catch {
        return false;
      }
    });

  test('is kept running under the limit of memory, comes back after a crash, and ends with us', async () => {
    const mark = scratch();
    vi.stubEnv('TMPDIR', mark);
    const own = parsersWith({ processes: 1, idle: 60_000, slowAfter: 60_000 });
    const path = fileOf('-a\n|caf\udce9.tif', takenAt('2020:02:03 04:05:06'));
    const date = async () => (await own.read('exif', path, {})).value?.date;
    expect(await date()).toBe('2020-02-03T04:05:06');
    const first = perlsWith(mark);
    await date();
    expect(perlsWith(mark)).toEqual([first[0]]);
    expect(readFileSync(`/proc/${first[0]}/limits`, 'utf8')).toMatch(/Max address space +2000000000/);
    process.kill(Number(first[0]), 'SIGKILL');
    await eventually(async () => expect(await date()).toBe('2020-02-03T04:05:06'));
    await own.close();
    await eventually(() => expect(perlsWith(mark)).toEqual([]));
  });

  test('ends when the daemon is killed', async () => {
    const w = workspace(
      { rules: [{ then: { move: '{{ date_source }}' } }] },
      { 'a.mp4': movieOf('2021-12-31T23:30:00Z') },
    );
    w.options.env.TMPDIR = w.path('home');
    const daemon = await w.watch();
    await eventually(() => expect(perlsWith(w.path('home'))).not.toEqual([]));
    await daemon.stop('SIGKILL');
    await eventually(() => expect(perlsWith(w.path('home'))).toEqual([]));
  });

  test('without Perl a video is unknown and check names the package, but a JPEG is still read', async () => {
    const w = workspace({ rules: [{ when: { date_source: 'video' }, then: { move: '.' } }] });
    expect((await w.cli('check')).stderr).not.toContain('perl');
    vi.stubEnv('PATH', scratch());
    expect(await w.cli('check')).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('apt install perl'),
    });
    const own = parsersWith({});
    expect((await own.read('video', fileOf('a.mp4', movieOf('2021-01-01')), {})).unknown).toContain(
      'apt install perl',
    );
    const photo = fileOf('a.jpg', jpegOf(takenAt('2020:02:03 04:05:06')));
    expect((await own.read('exif', photo, {})).value?.date).toBe('2020-02-03T04:05:06');
  });
});

test("check sees that Tesseract's osd is missing", async () => {
  const program = fileOf('tesseract', '#!/bin/sh\necho "List of languages (1):"; echo eng\n');
  chmodSync(program, 0o755);
  vi.stubEnv('PATH', dirname(program));
  const w = workspace({ ocr: true, rules: [{ then: 'leave' }] });
  expect((await w.cli('check')).stderr).toContain('apt install tesseract-ocr-osd');
});

test('no fact moves the time of access', async () => {
  const files = {
    'a.tif': takenAt('2020:02:03 04:05:06'),
    'a.mp4': movieOf('2021-01-01'),
    'a.pdf': pdfOf(['']),
    'a.docx': await docxOf(''),
    'a.mp3': Buffer.concat([Buffer.from('ID3\x03')], 500),
  };
  for (const [name, content] of Object.entries(files)) {
    const path = fileOf(name, content);
    utimesSync(path, 1000, 2000);
    for (const fact of Object.keys(FACTS).filter((each) => each !== 'entries'))
      await parsers.read(fact, path, {});
    expect(statSync(path).atimeMs, name).toBe(1e6);
  }
});

describe('a picture', () => {
  const pngFrom = async (name: string, content: Buffer) =>
    Buffer.from((await read('picture', name, content)).value.base64, 'base64');

  test("of a PDF is its first page, in that page's shape and colour", async () => {
    const png = await pngFrom('a.pdf', pdfOf(['1 0 0 rg 0 0 600 200 re f', '']));
    expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([800, 267]);
    const pixels = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
    expect([...pixels.subarray(1, 4)]).toEqual([255, 0, 0]);
  });

  test('of an image is drawn anew, without what else the file holds', async () => {
    const png = await pngFrom('a.png', pngOf(tiffOf([[0x10f, 'a secret']])));
    expect(png.toString('latin1')).toMatch(/^.PNG/);
    expect(png.includes('secret')).toBe(false);
  });

  test.each([
    ['a.svg', '<svg/>'],
    ['a.jpg', jpegOf(tiffOf([]))],
    ['a.pdf', '%PDF-1.4'],
  ])('of %s is unknown', async (name, content) => {
    expect(await read('picture', name, content)).toEqual({ unknown: expect.any(String) });
  });
});
