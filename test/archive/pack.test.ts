import { readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type Format, FORMATS } from '../../src/archive/formats.ts';
import { pack } from '../../src/archive/pack.ts';
import { digest } from '../../src/disk/digest.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { noise, openBelow, prose, shell, source } from './fixtures.ts';

const READERS: Record<Format, string> = {
  gzip: 'gzip -dc out',
  zstd: 'zstd -dc out',
  zip: 'unzip -p out',
  'tar.gz': 'tar -xzOf out',
};
const EXTRACTORS = { zip: 'unzip -q -^ ../out', 'tar.gz': 'tar -xpzf ../out' };

describe.for(Object.keys(FORMATS) as Format[])('%s', (format) => {
  const program = READERS[format].split(' ')[0]!;

  test.for([0, 1, 512 * 1024, 9_000_001])('the real program reads back %i bytes', async (size, context) => {
    needs(context, program);
    const root = scratch({ a: Buffer.concat([noise(size >> 4), prose(size - (size >> 4))]) });
    const to = join(root, 'out');
    expect(await pack({ format, sources: [source(root, 'a')], to })).toEqual(digest(to));
    expect(statSync(to).mode & 0o777).toBe(0o600);
    shell(root, `${READERS[format]} > back; cmp a back`);
  });

  test('the highest level packs tighter than the lowest', async () => {
    const root = scratch({ a: readFileSync(import.meta.filename) });
    const sources = [source(root, 'a')];
    const [low, high] = await Promise.all(
      FORMATS[format].levels.map((level) => pack({ format, level, sources, to: join(root, `${level}`) })),
    );
    expect(high!.size).toBeLessThan(low!.size);
  });

  test('a source that is not what was hashed is a mismatch', async () => {
    const root = scratch({ a: 'now', b: 'was' });
    const sources = [{ ...source(root, 'a'), sha256: source(root, 'b').sha256 }];
    await expect(pack({ format, sources, to: join(root, 'out') })).rejects.toMatchObject({
      code: 'EMISMATCH',
    });
    expect(openBelow(root)).toEqual([]);
  });

  test('a source that is longer than its size said is a mismatch', async (context) => {
    if (process.platform !== 'linux') context.skip('needs /proc');
    const sources = [source('/proc', 'version')];
    await expect(pack({ format, sources, to: join(scratch(), 'out') })).rejects.toThrow('changed size');
  });

  test('nothing is overwritten', async () => {
    const root = scratch({ a: 'new', out: 'old' });
    const packing = pack({ format, sources: [source(root, 'a')], to: join(root, 'out') });
    await expect(packing).rejects.toMatchObject({ code: 'EEXIST' });
    expect(readTree(root)).toEqual({ a: 'new', out: 'old' });
  });

  test('a full disk is ENOSPC, and every file is closed', async (context) => {
    needs(context, 'root', 'mount');
    const root = scratch({ a: noise(5_000_000), 'small/': '' });
    shell(root, 'mount -t tmpfs -o size=64k tmpfs small');
    onTestFinished(() => void shell(root, 'umount small'));
    const packing = pack({ format, sources: [source(root, 'a')], to: join(root, 'small/out') });
    await expect(packing).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(openBelow(root)).toEqual([]);
  });
});

describe.for(['zip', 'tar.gz'] as const)('%s of many', (format) => {
  const program = EXTRACTORS[format].split(' ')[0]!;

  test('the real program gives back a folder, with its names, links, modes and times', async (context) => {
    needs(context, program);
    const root = scratch({
      'f/empty/': '',
      'f/run.sh': 'echo',
      'f/back\\slash': '1',
      'f/new\nline': '2',
      'f/日本語.txt': '3',
      [`f/${'d'.repeat(96)}/${'n'.repeat(255)}`]: '4',
      'back/': '',
    });
    symlinkSync(`../${'t'.repeat(150)}`, join(root, 'f/link'));
    shell(root, 'chmod 751 f/run.sh; touch -d @1000000001 f/run.sh');
    await pack({ format, sources: [source(root, 'f', 'in/here')], to: join(root, 'out') });
    shell(join(root, 'back'), `LC_ALL=C.UTF-8 ${EXTRACTORS[format]}`);
    expect(readTree(join(root, 'back/in/here'))).toEqual(readTree(join(root, 'f')));
    expect(statSync(join(root, 'back/in/here/run.sh'))).toMatchObject({
      mode: 0o100751,
      mtimeMs: 1000000001000,
    });
  });

  test('a name that is not UTF-8 keeps its bytes', async (context) => {
    needs(context, program);
    const root = scratch({ 'caf\udce9.txt': 'x', 'back/': '' });
    await pack({ format, sources: [source(root, 'caf\udce9.txt')], to: join(root, 'out') });
    shell(join(root, 'back'), EXTRACTORS[format]);
    expect(readTree(join(root, 'back'))).toEqual({ 'caf\udce9.txt': 'x' });
  });

  test('thousands of sources', async (context) => {
    needs(context, program);
    const root = scratch({ a: 'x' });
    const one = source(root, 'a');
    const sources = Array.from({ length: 2000 }, (_, n) => ({ ...one, name: `logs/${n}` }));
    await pack({ format, sources, to: join(root, 'out') });
    expect(shell(root, READERS[format])).toBe('x'.repeat(2000));
  });

  test('a folder that has gained a file is a mismatch', async () => {
    const root = scratch({ 'f/a': '1' });
    const sources = [source(root, 'f')];
    shell(root, 'touch f/b');
    await expect(pack({ format, sources, to: join(root, 'out') })).rejects.toMatchObject({
      code: 'EMISMATCH',
    });
  });

  test.for([[['a', 'a']], [['a', 'a/b']], [['../a']], [['/a']], [[]]])(
    'refuses the names %j',
    async ([names]) => {
      const root = scratch({ a: '1' });
      const sources = names!.map((name) => source(root, 'a', name));
      await expect(pack({ format, sources, to: join(root, 'out') })).rejects.toMatchObject({
        code: 'EREFUSED',
      });
      expect(readTree(root)).toEqual({ a: '1' });
    },
  );
});

test.for(['gzip', 'zstd'] as const)('%s refuses a folder', async (format) => {
  const root = scratch({ 'f/a': '1' });
  await expect(pack({ format, sources: [source(root, 'f')], to: join(root, 'out') })).rejects.toThrow(
    'zip or tar',
  );
});

test('gzip is one member, and its blocks lose little to their borders', async (context) => {
  needs(context, 'gzip');
  const root = scratch({ a: prose(5_000_000) });
  const { size } = await pack({ format: 'gzip', sources: [source(root, 'a')], to: join(root, 'out') });
  expect(inflateRawSync(readFileSync(join(root, 'out')).subarray(10, -8)).length).toBe(5_000_000);
  expect(size).toBeLessThan(1.1 * Number(shell(root, 'gzip -c a | wc -c')));
});
