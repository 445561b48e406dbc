import { mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { checkRar } from '../../src/archive/codecs/libarchive.ts';
import { pack } from '../../src/archive/pack.ts';
import { restore } from '../../src/archive/restore.ts';
import { digest } from '../../src/disk/digest.ts';
import { mountImage } from '../support/mounts.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { craft, noise, prose, shell, source, unpacked } from './fixtures.ts';

const CASES = join(SAMPLES, '../cases');

test('public archives of every kind unpack to the names that other tools find', async (context) => {
  needs(context, 'samples', 'bsdtar', '7zz', 'xz', 'bzip2');
  const rows = readFileSync(join(CASES, 'files.tsv'), 'utf8')
    .split('\n')
    .map((line) => line.split('\t'))
    .filter(([, property]) => property === 'entries');
  expect(rows).not.toEqual([]);
  for (const [file, , expected, option] of rows) {
    const { name, to } = await unpacked(join(CASES, file), { encoding: option.split('encoding=')[1] });
    const files = statSync(to).isFile() ? [name] : shell(to, 'find . -type f').trim().split('\n');
    expect(files.map((path) => basename(path)).sort(), file).toEqual(expected.split('|'));
  }
});

test('a zip may list its top folder as "/"', async (context) => {
  needs(context, 'python3');
  const { tree } = await unpacked(craft('zip', [{ name: '/' }, { name: 'a', data: '1' }, { name: 'b' }]));
  expect(tree).toEqual({ 'to/a': '1', 'to/b': '' });
});

test('a lone hidden entry is given a folder', async (context) => {
  needs(context, 'python3');
  const { name, tree } = await unpacked(craft('tar', [{ name: '.ssh/config', data: '1' }]));
  expect([name, tree]).toEqual(['made', { 'to/.ssh/config': '1' }]);
});

test('a tar without its end mark is unpacked with a warning', async (context) => {
  needs(context, 'tar');
  const root = scratch({ a: '1' });
  shell(root, 'tar -cf whole.tar a; head -c 1024 whole.tar > bare.tar; (cat whole.tar; seq 99) > more.tar');
  expect(await unpacked(join(root, 'bare.tar'))).toMatchObject({
    tree: { to: '1' },
    warning: expect.stringContaining('no end mark'),
  });
  expect(await unpacked(join(root, 'more.tar'))).toMatchObject({ tree: { to: '1' }, warning: undefined });
});

test('the versions of a file in a tar are numbered in order, and the last has the name', async (context) => {
  needs(context, 'tar');
  const root = scratch({ b: 'once' });
  shell(root, 'tar -cf a.tar b b; for n in 1 2 3; do printf $n > a.txt; tar -rf a.tar a.txt; done');
  expect((await unpacked(join(root, 'a.tar'))).tree).toEqual({
    'to/a (1).txt': '1',
    'to/a (2).txt': '2',
    'to/a.txt': '3',
    'to/b': 'once',
  });
});

/** An archive whose names are in a code page, and which does not say so. */
function legacy(kind: 'zip' | 'tar', encoding: string, names: string[]) {
  const root = scratch(Object.fromEntries(names.map((name) => [`f/${stray(name, encoding)}`, ''])));
  if (kind === 'tar') shell(root, 'tar -cf a f');
  else {
    shell(root, 'LC_ALL=C zip -qrX - f > a');
    // Marked as made on DOS.
    const bytes = readFileSync(join(root, 'a'), 'latin1').replaceAll(
      'PK\x01\x02\x1e\x03',
      'PK\x01\x02\x1e\0',
    );
    writeFileSync(join(root, 'a'), bytes, 'latin1');
  }
  return join(root, 'a');
}

function stray(name: string, encoding: string) {
  return String.fromCharCode(
    ...Array.from(iconv.encode(name, encoding), (byte) => (byte > 127 ? 0xdc00 + byte : byte)),
  );
}

test.for<['zip' | 'tar', string, string[]]>([
  ['zip', 'cp437', ['Übersicht März.pdf', 'Größe.txt']],
  ['zip', 'cp850', ['Relatório São João.doc', 'cartão.jpg']],
  ['zip', 'cp852', ['Žádost o příspěvek.pdf']],
  ['zip', 'cp857', ['Başvuru örneği.doc', 'sınav çizelgesi.xls']],
  ['zip', 'cp866', ['Договор аренды.doc']],
  ['zip', 'cp737', ['Αίτηση εγγραφής.pdf']],
  ['zip', 'shift_jis', ['請求書の控え.pdf', '予定表.xls']],
  ['zip', 'gbk', ['新建文本文档.txt', '项目说明.doc']],
  ['zip', 'big5', ['會議記錄與說明.doc']],
  ['zip', 'cp949', ['사업 계획서.hwp', '회의 자료.pdf']],
  ['tar', 'koi8-r', ['я', 'письмо другу.txt']],
  ['tar', 'latin1', ['résumé détaillé.txt']],
])('the names in a %s are found to be in %s', async ([kind, encoding, names], context) => {
  needs(context, kind);
  const { to, warning } = await unpacked(legacy(kind, encoding, names));
  expect([Object.keys(readTree(to)).sort(), warning]).toEqual([names.toSorted(), undefined]);
});

test('a code page that is only a guess gives a warning, unless it is named', async (context) => {
  needs(context, 'zip');
  const archive = legacy('zip', 'cp852', ['Białystok']);
  expect((await unpacked(archive)).warning).toMatch(/read as cp437, which is a guess/);
  expect(await unpacked(archive, { encoding: 'cp852' })).toMatchObject({
    tree: { 'to/Białystok': '' },
    warning: undefined,
  });
});

test('on exFAT names are made portable, and numbered if they then clash', async (context) => {
  needs(context, 'root', 'python3', 'mkfs.exfat', 'mount.exfat-fuse');
  const root = scratch();
  mountImage(join(root, 'card'), join(root, 'image'), 'exfat');
  const names = ['a:b.txt', 'a?b.txt', 'A_B.txt', 'why?/end.', 'why?/con'];
  const archive = craft(
    'tar',
    names.map((name) => ({ name, data: name })),
  );
  await unpacked(archive, { to: join(root, 'card/to') });
  expect(readTree(join(root, 'card/to'))).toEqual({
    'a_b.txt': 'a:b.txt',
    'a_b (1).txt': 'a?b.txt',
    'A_B (2).txt': 'A_B.txt',
    'why_/end': 'why?/end.',
    'why_/con_': 'why?/con',
  });
});

test.for([
  ['526172211a0700 0000 73 0100', /one volume/],
  ['526172211a0700 0000 73 8000', /locked/],
  ['526172211a070100 00000000 0c 01 05 08 03 01', /one volume/],
  ['526172211a070100 00000000 8c00 01 04 01', /one volume/],
  ['526172211a070100 00000000 21 04 00 00', /locked/],
] as const)('a rar that begins %s is refused', ([hex, cause]) => {
  expect(() => checkRar(Buffer.from(hex.replaceAll(' ', ''), 'hex'))).toThrow(cause);
});

test('a whole rar of version 5 is not refused', () => {
  expect(() => checkRar(Buffer.from('526172211a070100000000000a01050700', 'hex'))).not.toThrow();
});

test('what we write as zstd has a checksum in every frame', async (context) => {
  needs(context, 'zstd');
  const root = scratch({ a: noise(5_000_000) });
  await pack({ format: 'zstd', sources: [source(root, 'a')], to: join(root, 'a.zst') });
  expect(shell(root, 'zstd -t a.zst; zstd -l a.zst')).toMatch(/^ *2 .*XXH64/m);
  for (const at of [1000, 4_900_000]) {
    const bytes = readFileSync(join(root, 'a.zst'));
    bytes[at] ^= 1;
    writeFileSync(join(root, 'bad.zst'), bytes);
    expect(() => shell(root, 'zstd -t bad.zst')).toThrow(/checksum/);
  }
});

const STREAM_READER = `
class Read {
  public static void main(String[] args) throws Exception {
    for (String name : args) {
      var zip = new java.util.zip.ZipInputStream(new java.io.FileInputStream(name));
      for (var entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry())
        System.out.println(entry.getName() + " " + zip.readAllBytes().length);
    }
  }
}`;

test("Java's stream reader accepts our zips, stored or deflated", async (context) => {
  needs(context, 'java');
  const root = scratch({ 'f/a': prose(600_000), 'f/empty': '', 'Read.java': STREAM_READER });
  symlinkSync('a', join(root, 'f/link'));
  for (const level of [0, 6])
    await pack({ format: 'zip', level, sources: [source(root, 'f')], to: join(root, `${level}`) });
  expect(shell(root, 'java Read.java 0 6')).toBe('f/ 0\nf/a 600000\nf/empty 0\nf/link 1\n'.repeat(2));
});

test.for(['tar.gz', 'zip'] as const)(
  'a %s bundle is read twice, however many files are taken out',
  async (format, context) => {
    if (process.platform !== 'linux') context.skip('needs /proc');
    const bytes = noise(60 * 20_000);
    const files = Array.from({ length: 60 }, (_, n) => [
      n % 2 ? `in/${n}` : `in/${n}/x`,
      bytes.subarray(n * 20_000, (n + 1) * 20_000),
    ]);
    const root = scratch(Object.fromEntries(files));
    const sources = files.map((_, n) => source(root, `in/${n}`, `${n}`));
    const archive = join(root, 'bundle');
    await pack({ format, sources, to: archive });
    mkdirSync(join(root, 'back'));
    const bytesRead = () => Number(/rchar: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))![1]);
    const before = bytesRead();
    for (const { name } of sources.toReversed())
      await restore({ archive, format, name, to: join(root, 'back', name) });
    expect(bytesRead() - before).toBeLessThan(8 * bytes.length);
    expect(digest(join(root, 'back'))).toEqual(digest(join(root, 'in')));
  },
);
