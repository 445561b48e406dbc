import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { readTree, scratch } from '../support/tree.ts';
import { craft, type Crafted, expectRefusal, noise, openBelow, shell, unpacked } from './fixtures.ts';

const UNSAFE: [string, Crafted[], RegExp][] = [
  ['../', [{ name: 'ok' }, { name: 'a/../../evil' }], /leads out/],
  ['an absolute path', [{ name: '/nowhere/evil' }], /absolute/],
  [
    'a link that climbs out',
    [{ name: 'ok' }, { name: 'l', link: '..' }, { name: 'l/evil' }],
    /link "l" leads out/,
  ],
  ['an absolute link', [{ name: 'ok' }, { name: 'l', link: '/nowhere' }], /link "l" leads out/],
  [
    'a chain of links',
    [
      { name: 'l', link: 'd/up/..' },
      { name: 'd/up', link: '..' },
    ],
    /link "l" leads out/,
  ],
  ['a link out of the only folder', [{ name: 'f/l', link: '../neighbour' }], /link "f\/l" leads out/],
  ['nothing but a link', [{ name: 'l', link: 'neighbour' }], /link "l" leads out/],
  ['a path that is too deep', [{ name: `${'d/'.repeat(128)}a` }], /deeper than the limit of 128/],
  ['a path that is too long', [{ name: `${'d'.repeat(200)}/`.repeat(30) + 'a' }], /too long/],
  ['no entries', [], /empty/],
];

describe.for(['zip', 'tar'] as const)('%s', (kind) => {
  test.for(UNSAFE)('%s', async ([, entries, cause], context) => {
    needs(context, 'python3');
    await expectRefusal(craft(kind, entries), cause);
  });

  test('a device', async (context) => {
    needs(context, 'python3');
    await expectRefusal(craft(kind, [{ name: 'null', type: '3', mode: 0o20666 }]), /device/);
  });

  test('each limit is the last value allowed', async (context) => {
    needs(context, 'python3');
    const archive = craft(kind, [
      { name: 'd/a', data: '123' },
      { name: 'b', data: '45' },
    ]);
    expect((await unpacked(archive, { limits: { entries: 3, depth: 2, bytes: 5 } })).name).toBe('made');
    await expectRefusal(archive, /more entries than the limit of 2/, { limits: { entries: 2 } });
    await expectRefusal(archive, /deeper than the limit of 1/, { limits: { depth: 1 } });
    await expectRefusal(archive, /more than the limit of 4 B/, { limits: { bytes: 4 } });
  });
});

test.for<[string, 'zip' | 'tar', Crafted[], RegExp]>([
  ['..\\ from Windows', 'zip', [{ name: '..\\evil', dos: true }], /leads out/],
  ['a drive letter', 'zip', [{ name: 'C:\\evil', dos: true }], /absolute/],
  ['a hard link out', 'tar', [{ name: 'h', type: '1', link: '../secret' }], /leads out/],
  ['a hard link to nothing', 'tar', [{ name: 'h', type: '1', link: 'gone' }], /does not hold/],
  [
    'a hard link that lifts a symlink',
    'tar',
    [
      { name: 'd/l', link: '..' },
      { name: 'h', type: '1', link: 'd/l' },
    ],
    /link "h" leads out/,
  ],
])('%s', async ([, kind, entries, cause], context) => {
  needs(context, 'python3');
  await expectRefusal(craft(kind, entries), cause);
});

test.for([
  ['a locked zip', 'zip', 'zip -q -P secret - a | cat', /locked with a password/],
  ['a locked 7z', '7zz', '7zz a -psecret x.7z a >&2; cat x.7z', /locked with a password/],
  ['a 7z with locked names', '7zz', '7zz a -psecret -mhe x.7z a >&2; cat x.7z', /locked with a password/],
  ['a link out of a 7z', '7zz', 'ln -s ../b l; 7zz a -snl x.7z a l >&2; cat x.7z', /link "l" leads out/],
  ['../ in a 7z', 'bsdtar', 'bsdtar --format=7zip -Ps ,^,../, -cf x a; cat x', /leads out/],
  [
    'a cut zip that holds a whole one',
    'zip',
    'zip -q i.zip a; zip -q0 o.zip i.zip a; head -c 900 o.zip',
    /truncated/,
  ],
  ['two zips end to end', 'zip', 'zip -q i.zip a; cat i.zip i.zip', /truncated/],
  ['a zip in the middle of a file', 'zip', 'zip -q i.zip a; cat a i.zip a', /not a zip/],
  ['text', 'cat', 'cat a', /not a zip, tar, gzip/],
  ['no bytes', 'true', 'true', /empty/],
  ['a sparse file', 'tar', 'truncate -s 9M s; tar -cS s', /sparse/],
  ['a sparse file in pax', 'tar', 'truncate -s 9M s; tar --format=pax -cS s', /sparse/],
  ['a tar cut in a header', 'tar', 'touch b c; tar -c b c | head -c 700', /truncated/],
  [
    'a tar with a hole',
    'tar',
    'seq 9000 > b; touch c; tar -c c | head -c 1536; tar -c b a | tail -c +513',
    /header is missing/,
  ],
  ['endless padding', 'zstd', '(tar -c a; head -c 20M /dev/zero) | zstd', /padding/],
  ['a huge zstd window', 'zstd', 'cat a | zstd --long=30', /window of more than 128 MiB/],
] as const)('%s', async ([, program, command, cause], context) => {
  needs(context, program);
  const root = scratch({ a: 'text '.repeat(500) });
  shell(root, `(${command}) > out`);
  await expectRefusal(join(root, 'out'), cause);
});

describe.for([
  ['zip', 'zip -q - a'],
  ['gzip', 'gzip -c a'],
  ['zstd', 'zstd -c a'],
  ['tar', 'tar -cz a'],
  ['zstd', 'tar -c a | zstd'],
  ['xz', 'xz -0c a'],
  ['bzip2', 'tar -c a | bzip2'],
  ['7zz', '7zz a -mx1 x.7z a >&2; cat x.7z'],
  ['7zz', '7zz a -mm=Deflate64 -mx1 x.zip a >&2; cat x.zip'],
] as const)('%s: %s', ([program, command]) => {
  function made(content: Buffer) {
    const root = scratch({ a: content });
    shell(root, `(${command}) > out`);
    return join(root, 'out');
  }

  test.for([2000, 700_000])('%i bytes, cut or with one bit wrong', async (size, context) => {
    needs(context, program);
    const archive = made(noise(size));
    const bytes = readFileSync(archive);
    for (const length of [bytes.length >> 1, bytes.length - 1]) {
      writeFileSync(archive, bytes.subarray(0, length));
      await expectRefusal(archive, /truncated/);
    }
    bytes[bytes.length >> 1]! ^= 1;
    writeFileSync(archive, bytes);
    await expectRefusal(archive, /damaged/);
  });

  test('a bomb is refused, but only above the floor', async (context) => {
    needs(context, program);
    const archive = made(Buffer.alloc(4_000_000));
    await expectRefusal(archive, /bomb/, { limits: { ratioFloor: 1e6 } });
    await expectRefusal(archive, /limit of 1.0 MB/, { limits: { bytes: 1e6 } });
    expect((await unpacked(archive)).tree.to).toHaveLength(4_000_000);
  });

  test('too little space is ENOSPC, and leaves nothing', async (context) => {
    needs(context, program, 'root', 'mount');
    const root = scratch();
    shell(root, 'mkdir small; mount -t tmpfs -o size=64k tmpfs small');
    onTestFinished(() => void shell(root, 'umount small'));
    await expect(unpacked(made(noise(200_000)), { to: join(root, 'small/to') })).rejects.toMatchObject({
      code: 'ENOSPC',
      // Plain gzip and xz declare no size to be judged by.
      message: expect.stringMatching(['gzip', 'xz'].includes(program) ? /write/ : /needs 200 KB/),
    });
    expect([readTree(root), openBelow(root)]).toEqual([{ 'small/': '' }, []]);
  });
});

test.for([
  ['less than it holds', 24, 5, /not of the size that it declares/],
  ['a size that only a bomb has', 24, 4e9, /bomb/],
  ['data past its end', 42, 1e9, /past its end/],
] as const)('a zip that declares %s', async ([, field, value, cause], context) => {
  needs(context, 'zip');
  const root = scratch({ a: Buffer.alloc(100_000) });
  shell(root, 'zip -q a.zip a');
  const bytes = readFileSync(join(root, 'a.zip'));
  bytes.writeUInt32LE(value, bytes.indexOf('PK\x01\x02') + field);
  writeFileSync(join(root, 'a.zip'), bytes);
  await expectRefusal(join(root, 'a.zip'), cause);
});

test('a zip that counts fewer entries than it has', async (context) => {
  needs(context, 'python3');
  const archive = craft('zip', [{ name: 'a' }, { name: 'b' }]);
  const bytes = readFileSync(archive);
  bytes.writeUInt16LE(1, bytes.length - 12);
  writeFileSync(archive, bytes);
  await expectRefusal(archive, /more entries than it says/);
});

test('a tiny zstd frame that declares 100 GB', async () => {
  const size = Buffer.alloc(8);
  size.writeBigUInt64LE(100_000_000_000n);
  // Each block stands for 128 KiB of one byte.
  const frame = Buffer.from(`28b52ffdc058${size.toString('hex')}${'02001041'.repeat(9)}`, 'hex');
  await expectRefusal(join(scratch({ 'a.zst': frame }), 'a.zst'), /unpacks to 100 GB/);
});

test.for(['zstd -c a', 'tar -c a | zstd'])(
  'a disk image that only begins like a bomb is none: %s',
  async (command, context) => {
    needs(context, 'zstd');
    const root = scratch({ a: Buffer.concat([Buffer.alloc(8_000_000), noise(2_000_000)]) });
    shell(root, `${command} > a.zst`);
    expect((await unpacked(join(root, 'a.zst'), { limits: { ratio: 6, ratioFloor: 0 } })).name).toBe('a');
  },
);
