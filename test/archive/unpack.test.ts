import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { knownEncoding } from '../../src/archive/names/encodings.ts';
import { digest } from '../../src/disk/digest.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { craft, noise, prose, shell, unpacked } from './fixtures.ts';

const APPLE_DOUBLE = '\0\x05\x16\x07 notes';

describe.for([
  ['zip', 'a.zip', 'zip -qry a.zip $TOP'],
  ['zip', 'a.zip', 'zip -qry -fz a.zip $TOP'],
  ['tar', 'a.tar', 'tar --format=gnu -V label -cf a.tar $TOP'],
  ['tar', 'a.tar', 'tar --format=ustar -cf a.tar $TOP'],
  ['tar', 'a.tgz', 'tar --format=pax -czf a.tgz $TOP'],
  ['zstd', 'a.tar.zst', 'tar -c $TOP | zstd > a.tar.zst'],
  ['tar', 'a.zip', 'tar -czf a.zip $TOP'],
  ['xz', 'a.txz', 'tar -c $TOP | xz -0 > a.txz'],
  ['bzip2', 'a.tar.bz2', 'tar -cjf a.tar.bz2 $TOP'],
  ['7zz', 'a.7z', '7zz a -snl -mx1 a.7z $TOP'],
  ['7zz', 'a.zip', '7zz a -snl -mm=Deflate64 a.zip $TOP'],
  ['zip', 'a.zip', 'zip -qry -Z bzip2 a.zip $TOP'],
  ['zip', 'a.zip', 'zip -qry -fz z.zip $TOP; (echo before; cat z.zip; echo after) > a.zip; rm z.zip'],
] as const)('%s: %s by %s', ([program, name, command]) => {
  const long = `${'d'.repeat(97)}/${'n'.repeat(90)}`;

  test('one folder is the result itself, with its modes and times', async (context) => {
    needs(context, program);
    const root = scratch({ [`f/${long}`]: prose(300_000), 'f/run': 'x', 'f/empty/': '', 'f/shut/é': '' });
    shell(root, 'ln -s ../run f/shut/link; chmod 6751 f/run; touch -d @1000000001 f/run f/shut f');
    shell(root, `chmod 2550 f/shut; TOP=f; ${command}; chmod 750 f/shut`);
    const result = await unpacked(join(root, name));
    expect(result.name).toBe('f');
    expect(digest(result.to)).toEqual(digest(join(root, 'f')));
    const mtimeMs = 1000000001000;
    expect(statSync(result.to)).toMatchObject({ mtimeMs });
    expect(statSync(join(result.to, 'run'))).toMatchObject({ mode: 0o100751, mtimeMs });
    expect(statSync(join(result.to, 'shut'))).toMatchObject({ mode: 0o40750, mtimeMs });
  });

  test('several entries get a folder, and one file does not', async (context) => {
    needs(context, program);
    const root = scratch({ x: '1', y: '2' });
    shell(root, `TOP='./x ./y'; ${command}`);
    const several = await unpacked(join(root, name));
    expect([several.name, several.tree]).toEqual(['a', { 'to/x': '1', 'to/y': '2' }]);
    shell(root, `rm ${name}; TOP=x; ${command}`);
    const one = await unpacked(join(root, name));
    expect([one.name, one.tree]).toEqual(['x', { to: '1' }]);
  });
});

test.for([
  ['gzip', 'a.txt.gz', 'gzip -k a.txt'],
  ['gzip', 'a.txt.GZ', '(head -c 99 a.txt | gzip; tail -c +100 a.txt | gzip) > a.txt.GZ'],
  ['xz', 'a.txt.xz', 'xz -0k a.txt'],
  ['bzip2', 'a.txt.bz2', 'bzip2 -k a.txt'],
  ['zstd', 'a.txt.zst', 'zstd -q a.txt'],
  ['zstd', 'a.txt.zst', 'zstd --long=27 < a.txt > a.txt.zst'],
  ['zstd', 'a.txt.zst', String.raw`(printf 'P*M\030\001\0\0\0x'; zstd -c a.txt; true | zstd) > a.txt.zst`],
] as const)('%s gives the file: %s by %s', async ([program, name, command], context) => {
  needs(context, program);
  const root = scratch({ 'a.txt': Buffer.concat([noise(600_000), prose(1_497_152)]) });
  shell(root, command);
  const result = await unpacked(join(root, name));
  expect(result.name).toBe('a.txt');
  expect(digest(result.to)).toEqual(digest(join(root, 'a.txt')));
});

test('a gzip of zeros is a file, and has the time in its header', async (context) => {
  needs(context, 'gzip');
  const root = scratch({ a: Buffer.alloc(10_240) });
  shell(root, 'touch -d @1000000001 a; gzip -c a > a.gz');
  const { to } = await unpacked(join(root, 'a.gz'));
  expect(statSync(to)).toMatchObject({ size: 10_240, mtimeMs: 1000000001000 });
});

test('tars laid end to end, hard links, and long names that are not UTF-8', async (context) => {
  needs(context, 'tar');
  const odd = `caf\udce9\n${'n'.repeat(120)}`;
  const root = scratch({ [`f/${odd}`]: '1', 'f/a': '2', g: '3' });
  shell(root, 'ln f/a f/b; (tar -c f; tar -c g) > a.tar');
  const { tree } = await unpacked(join(root, 'a.tar'));
  expect(tree).toEqual({ [`to/f/${odd}`]: '1', 'to/f/a': '2', 'to/f/b': '2', 'to/g': '3' });
  expect((await unpacked(join(root, 'a.tar'), { encoding: 'latin1' })).tree).toHaveProperty([
    `to/f/${odd.replace('\udce9', 'é')}`,
  ]);
});

describe.for(['zip', 'tar'] as const)('%s', (kind) => {
  test('entries that share a name are all kept', async (context) => {
    needs(context, 'python3');
    const archive = craft(kind, [
      { name: 'a.txt', data: '1' },
      { name: 'a.txt', data: '2' },
      { name: 'a.txt/b', data: '3' },
      { name: 'a.txt/c', data: '4' },
      { name: 'l', link: 'a.txt' },
      { name: 'l', data: '5' },
    ]);
    expect((await unpacked(archive)).tree).toEqual({
      // A tar is added to, so its last entry of a name is the current one.
      'to/a.txt': kind === 'tar' ? '2' : '1',
      'to/a (1).txt': kind === 'tar' ? '1' : '2',
      'to/a.txt (1)/b': '3',
      'to/a.txt (1)/c': '4',
      'to/l': kind === 'tar' ? '5' : '-> a.txt',
      'to/l (1)': kind === 'tar' ? '-> a.txt' : '5',
    });
  });

  test('links that chain or loop inside are kept, and an overlong name is cut', async (context) => {
    needs(context, 'python3');
    const archive = craft(kind, [
      { name: `d/e/${'n'.repeat(300)}.txt`, data: '1' },
      { name: 'short', link: 'd/e' },
      { name: 'via', link: 'short/../e' },
      { name: 'loop', link: 'loop' },
    ]);
    expect((await unpacked(archive)).tree).toEqual({
      [`to/d/e/${'n'.repeat(251)}.txt`]: '1',
      'to/short': '-> d/e',
      'to/via': '-> short/../e',
      'to/loop': '-> loop',
    });
  });

  test("macOS's baggage is dropped, but never a real file among it", async (context) => {
    needs(context, 'python3');
    const entries = [
      { name: 'a', data: '1' },
      { name: '.DS_Store', data: 'view' },
      { name: '._a', data: APPLE_DOUBLE },
      { name: '__MACOSX/._a', data: APPLE_DOUBLE },
    ];
    expect((await unpacked(craft(kind, entries))).tree).toEqual({ to: '1' });
    expect((await unpacked(craft(kind, [...entries, { name: '__MACOSX/._b', data: '2' }]))).tree).toEqual({
      'to/a': '1',
      'to/__MACOSX/._a': APPLE_DOUBLE,
      'to/__MACOSX/._b': '2',
    });
  });
});

test('a backslash divides a path only in a zip from Windows', async (context) => {
  needs(context, 'python3');
  const archive = craft('zip', [{ name: 'a\\b', dos: true }, { name: 'e\\', dos: true }, { name: 'c\\d' }]);
  expect((await unpacked(archive)).tree).toEqual({ 'to/a/b': '', 'to/e/': '', 'to/c\\d': '' });
});

test.for([
  [undefined, '\x8e\x99\x9a\xe1', 'ÄÖÜß'],
  [undefined, '\xc3\xa9\xc3\xa8', 'éè'],
  ['gbk', '\xc4\xbf\xc2\xbc', '目录'],
  ['shift_jis', '\x95\x5c\x8e\xa6', '表示'],
] as const)('an unflagged zip name with the encoding %s', async ([encoding, bytes, name], context) => {
  needs(context, 'python3');
  const archive = craft('zip', [{ name: 'NAME', dos: true }]);
  writeFileSync(archive, readFileSync(archive, 'latin1').replaceAll('NAME', bytes), 'latin1');
  expect((await unpacked(archive, { encoding })).name).toBe(name);
});

test('the result never replaces anything', async (context) => {
  needs(context, 'python3');
  const root = scratch({ to: 'old' });
  const unpacking = unpacked(craft('zip', [{ name: 'a' }]), { to: join(root, 'to') });
  await expect(unpacking).rejects.toMatchObject({ code: 'EEXIST' });
  expect(readTree(root)).toEqual({ to: 'old' });
});

test('an encoding is known if names can be written in it', () => {
  expect(['cp866', 'Shift_JIS', 'utf-8', 'windows-1252'].filter(knownEncoding)).toHaveLength(4);
  expect(['klingon', '', 'base64', 'hex', 'utf-16', 'constructor'].filter(knownEncoding)).toEqual([]);
});

test('a time that no clock can show is ignored', async (context) => {
  needs(context, 'tar');
  const root = scratch({ a: '1' });
  shell(root, 'tar --format=pax --pax-option=mtime:=99999999999999999999999 -cf a.tar a');
  expect((await unpacked(join(root, 'a.tar'))).tree).toEqual({ to: '1' });
});
