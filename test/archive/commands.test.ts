import { readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { intray, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';
import { craft, shell } from './fixtures.ts';

const EXTRACT = { rules: [{ name: 'unpack', then: { extract: '.' } }] };

test('without its decoder an archive stays, and check names the package', async (context) => {
  needs(context, 'xz');
  const space = workspace(EXTRACT, { a: 'text' });
  shell(space.path('in'), 'xz a');
  const before = space.tree('in');
  space.options.env.PATH = scratch();
  const checked = await space.cli('check');
  for (const name of ['xz-utils', 'bzip2', 'libarchive-tools', '7zip'])
    expect(checked.stdout + checked.stderr).toContain(`Debian package ${name}`);
  expect(checked.code).toBe(0);
  expect((await space.run()).lines).toMatchObject([
    { status: 'failed', error: expect.stringContaining('xz-utils') },
  ]);
  expect(space.tree('in')).toEqual(before);

  symlinkSync(shell('.', 'command -v xz').trim(), join(space.options.env.PATH, 'xz'));
  await space.cli('retry');
  expect([space.tree('in'), space.tree('out')]).toEqual([{}, { a: 'text' }]);
});

test('a doubt is on the record, trailing bytes hold nothing up, and modes respect the umask', async (context) => {
  needs(context, 'python3');
  const tar = craft('tar', [
    { name: 'f', type: '5', mode: 0o777 },
    { name: 'f/a', mode: 0o777 },
  ]);
  const zip = craft('zip', [{ name: 'z', data: '1' }]);
  const space = workspace(EXTRACT, {
    'a.tar': readFileSync(tar).subarray(0, 1024),
    'z.zip': Buffer.concat([readFileSync(zip), Buffer.from('<html>thanks</html>')]),
  });
  space.options.under = ['sh', '-c', 'umask 027; exec "$@"', 'sh'];
  const { lines } = await space.run();
  expect(lines.flatMap(({ warning }) => warning ?? [])).toEqual([expect.stringContaining('no end mark')]);
  expect(space.tree('out')).toEqual({ 'f/a': '', z: '1' });
  expect(['out/f', 'out/f/a'].map((name) => statSync(space.path(name)).mode & 0o777)).toEqual([0o750, 0o750]);
});

test('where the zstd encoder is missing, check refuses it, and zstd is still unpacked', async (context) => {
  needs(context, 'zstd');
  const space = workspace(
    { rules: [{ name: 'pack', then: { compress: { format: 'zstd' } } }] },
    { a: 'text' },
  );
  // The encoder's loader chooses its binary by this. That of SQLite is told the truth.
  const get = `() => (new Error().stack.includes('node-gyp-build') ? '${process.arch}' : 'arm')`;
  writeFileSync(space.path('home/arm.cjs'), `Object.defineProperty(process, 'arch', { get: ${get} });`);
  space.options.env.NODE_OPTIONS = `--require ${space.path('home/arm.cjs')}`;
  const checked = await space.cli('check');
  expect(checked.stdout + checked.stderr).toMatch(
    /zstd cannot be written here.* on arm\. Use the format gzip/,
  );
  expect(checked.code).toBe(2);

  shell(space.path('in'), 'zstd -q --rm a');
  space.configure({ rules: [{ name: 'again', then: [{ extract: '.' }, { compress: '.' }] }] });
  expect((await space.cli('check')).code).toBe(0);
  await space.run();
  expect(shell(space.root, 'gzip -dc out/a.gz')).toBe('text');
});

test('entries matches the names in every kind of archive, and is unknown where they cannot be listed', async (context) => {
  needs(context, 'zip', '7zz', 'bsdtar', 'xz');
  const made = scratch({ 'Pack/Föñt\\1\n.TTF': 'x'.repeat(999), 'note.txt': 'x' });
  const root = scratch({ 'plain.txt': 'text', 'disc.iso': 'cannot be listed' });
  shell(
    made,
    `R=${root}; export LC_ALL=C.UTF-8; zip -qrD $R/a.zip Pack; zip -qrP secret $R/locked.zip Pack; 7zz a $R/a.7z Pack
     tar -cJf $R/a.txz ./Pack; zip -q $R/other.zip note.txt; gzip -c note.txt > $R/note.txt.gz
     7zz a -psecret -mhe $R/hidden.7z Pack; head -c 60 $R/a.zip > $R/cut.zip`,
  );
  const find = async (when: string) => {
    const { stdout, stderr } = await intray(['find', root, '--sort', 'name', '--when', when]);
    const unknown = stderr.match(/[\w.]+(?=: cannot tell)/g)?.sort();
    return [stdout.match(/[^/\n]+$/gm), unknown];
  };
  const unknown = ['cut.zip', 'disc.iso', 'hidden.7z'];
  const fonts = ['a.7z', 'a.txz', 'a.zip', 'locked.zip'];
  expect(await find("{ all: [entries: 'föñt?1?.ttf', entries: pack, entries: 'pack/*.ttf'] }")).toEqual([
    fonts,
    unknown,
  ]);
  expect(await find("{ not: { entries: ['*.ttf', 'x/*.txt'] } }")).toEqual([
    ['note.txt.gz', 'other.zip', 'plain.txt'],
    unknown,
  ]);
  expect(await find('{ entries: note.txt }')).toEqual([['note.txt.gz', 'other.zip'], unknown]);
});
