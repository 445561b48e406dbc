import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { walk } from '../../src/disk/walk.ts';
import { needs, SAMPLES } from '../support/needs.ts';
import { expectRefusal, unpacked } from './fixtures.ts';

test('archives from real tools unpack to the expected names and sizes', async (context) => {
  needs(context, 'samples');
  const rows = readFileSync(join(SAMPLES, 'expected.tsv'), 'utf8')
    .split('\n')
    .map((line) => line.split('\t'))
    .filter(([, property]) => property?.startsWith('archive.'));
  expect(rows).not.toEqual([]);
  for (const file of new Set(rows.map(([file]) => file!))) {
    const own = rows.filter((row) => row[0] === file);
    const values = (property: string) => own.filter((row) => row[1] === property).map((row) => row[2]);
    if (values('archive.encrypted')[0] === 'yes') {
      await expectRefusal(join(SAMPLES, file), /locked/);
      continue;
    }
    const { name, to } = await unpacked(join(SAMPLES, file));
    const prefix = file.startsWith(`archive/${name}.`) ? '' : `${name}/`;
    const found = [...walk(to)]
      .filter(({ kind }) => kind === 'file')
      .map(({ path }) => `${prefix}${path.slice(to.length + 1)} (${statSync(path).size} bytes)`.normalize());
    expect(found.sort(), file).toEqual(values('archive.entry').sort());
    expect(found, file).toHaveLength(Number(values('archive.files')[0]));
  }
});
