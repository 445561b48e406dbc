import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type Format, FORMATS } from '../../src/archive/formats.ts';
import { pack } from '../../src/archive/pack.ts';
import { restore } from '../../src/archive/restore.ts';
import { unpack } from '../../src/archive/unpack.ts';
import { digest } from '../../src/disk/digest.ts';
import { fromBytes } from '../../src/text/bytes.ts';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { craft, noise, openBelow, prose, shell, source, stamps } from './fixtures.ts';

describe.for(Object.keys(FORMATS) as Format[])('%s', (format) => {
  test('gives a file back, with no path being UTF-8', async () => {
    const root = scratch({ 'a\udcff': prose(5_000_000) });
    const archive = join(root, 'out\udcfe');
    const original = source(root, 'a\udcff');
    await pack({ format, sources: [original], to: archive });
    await restore({ archive, format, name: original.name, to: join(root, 'back\udcfd') });
    expect(digest(join(root, 'back\udcfd')).sha256).toBe(original.sha256);
  });

  test('fails on an archive that has lost its end', async () => {
    const root = scratch({ a: noise(100_000) });
    const archive = join(root, 'out');
    await pack({ format, sources: [source(root, 'a')], to: archive });
    writeFileSync(archive, readFileSync(archive).subarray(0, -5));
    await expect(restore({ archive, format, name: 'a', to: join(root, 'back') })).rejects.toThrow(
      'truncated',
    );
    expect(openBelow(root)).toEqual([]);
  });
});

describe.for(['zip', 'tar.gz'] as const)('%s of many', (format) => {
  test('gives one folder back exactly, and nothing of its neighbours', async () => {
    const root = scratch({ 'f/in/a': '1', 'f/old': '2', 'f/late': '3', 'f/empty/': '', 'f2/b': '4', g: '5' });
    symlinkSync('/nowhere/at/all', join(root, 'f/absolute'));
    symlinkSync('../g', join(root, 'f/out'));
    shell(
      root,
      'touch -d @-86400.25 f/old; touch -d @4200000000.5 f/late; chmod 4750 f/in/a; chmod 2700 f/in',
    );
    const archive = join(root, 'out');
    await pack({
      format,
      sources: ['f2', 'f', 'g'].map((name) => source(root, name, `x/${name}`)),
      to: archive,
    });
    await restore({ archive, format, name: 'x/f', to: join(root, 'back') });
    expect(digest(join(root, 'back'))).toEqual(digest(join(root, 'f')));
    expect(stamps(join(root, 'back'))).toEqual(stamps(join(root, 'f')));
    await expect(restore({ archive, format, name: 'x/h', to: join(root, 'h') })).rejects.toThrow(
      'does not hold',
    );
  });

  test('any tree survives restore and unpack', async () => {
    const byte = fc.oneof(fc.constantFrom(...Buffer.from('\\\n =.')), fc.integer({ min: 1, max: 255 }));
    const name = fc
      .array(byte, { minLength: 1, maxLength: 200, size: 'max' })
      .map((bytes) => fromBytes(Buffer.from(bytes)).replaceAll('/', '_'));
    const content = fc.oneof(fc.constantFrom(0, 511, 512, 513), fc.nat(70_000)).map(noise);
    const file = fc.tuple(fc.array(name, { maxLength: 3 }), name, fc.option(content));
    const property = fc.asyncProperty(fc.array(file, { maxLength: 6 }), async (files) => {
      const entries = files.map(([above, name, bytes], index) => [
        ['f', ...above.map((part) => `d${part}`), `${index}${name}${bytes ? '' : '/'}`].join('/'),
        bytes ?? '',
      ]);
      const root = scratch({ 'f/': '', ...Object.fromEntries(entries) });
      const archive = join(root, 'out');
      await pack({ format, sources: [source(root, 'f')], to: archive });
      await restore({ archive, format, name: 'f', to: join(root, 'restored') });
      await unpack({ archive, name: 'out', to: join(root, 'unpacked') });
      for (const copy of ['restored', 'unpacked']) {
        expect(digest(join(root, copy))).toEqual(digest(join(root, 'f')));
        expect(stamps(join(root, copy))).toEqual(stamps(join(root, 'f')));
      }
    });
    await fc.assert(property, { seed: 20, numRuns: 20 });
  });
});

test('never writes through a link, even from an archive that was swapped', async (context) => {
  needs(context, 'python3');
  const root = scratch({ 'outside/': '' });
  const archive = craft('zip', [
    { name: 'f/' },
    { name: 'f/door', link: '../outside' },
    { name: 'f/door/a', data: 'x' },
  ]);
  await expect(restore({ archive, format: 'zip', name: 'f', to: join(root, 'back') })).rejects.toThrow(
    'damaged',
  );
  expect(readTree(join(root, 'outside'))).toEqual({});
});
