import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { walk } from '../../src/disk/walk.ts';
import { native } from '../../src/text/bytes.ts';
import { configIn, readJournal, runOnce, undoAll } from '../support/inline.ts';
import { readTree, scratch, scratchInMemory, writeTree } from '../support/tree.ts';

const name = fc.constantFrom(
  'a.txt',
  'A.txt',
  'b.pdf',
  'tax 1.txt',
  'README',
  'x.tar.xz',
  'caf\udce9.txt',
  '-n\n.md',
  'a (1).txt',
);
const path = fc.tuple(fc.constantFrom('', '', 'sub/', 'sub/deep/'), name).map((parts) => parts.join(''));
// Few contents, so that duplicates come up.
const content = fc.constantFrom('one', 'two', 'three', 'four', 'five', 'a longer sixth');
const folder = fc.constantFrom('.', 'x', '{{ ext }}', '{{ dir }}', '{{ category }}/y');
const on_conflict = fc.constantFrom('rename', 'rename', 'skip', 'replace', 'keep_newer');
const placing = fc.record({ to: folder, on_conflict });
const action = fc.oneof(
  placing.map((move) => ({ move })),
  placing.map((copy) => ({ copy })),
  placing.map((compress) => ({ compress })),
  fc.constantFrom('same.txt', 'new {{ name }}').map((rename) => ({ rename })),
);
const rule = fc.record(
  {
    when: fc.constantFrom(
      { extension: 'txt' },
      { keyword: 'tax' },
      { size: '> 3 B' },
      { path: 'sub/**' },
      { duplicate: true },
      { not: { name: 'a*' } },
    ),
    then: fc.oneof(
      { weight: 5, arbitrary: fc.array(action, { minLength: 1, maxLength: 3 }) },
      { weight: 1, arbitrary: fc.constantFrom('trash', 'leave') },
    ),
    continue: fc.boolean(),
  },
  { requiredKeys: ['then'] },
);
const fault = fc.record({ at: fc.nat(60), kind: fc.constantFrom('crash', 'error') });

/** The contents of all files below some folders, looking inside gzip files. */
function contentsIn(...folders: string[]) {
  const files = folders
    .flatMap((root) => [...walk(root)])
    .filter(({ kind, name }) => kind === 'file' && !/^\.intray-.*tmp$/.test(name));
  return files.map(({ path }) => {
    let bytes = readFileSync(native(path));
    while (bytes[0] === 0x1f) bytes = gunzipSync(bytes);
    return bytes.toString();
  });
}

const countOf = (list: string[], wanted: string) => list.filter((each) => each === wanted).length;

test('whatever the tree, the rules and the interruptions: nothing is lost, a second run is idle, and undo restores all', async (context) => {
  const [root, elsewhere] = [scratchInMemory(context), scratch()];
  const drawn = fc.record({
    files: fc.dictionary(path, content, { minKeys: 1, maxKeys: 6, noNullPrototype: true }),
    existing: fc.dictionary(name, content, { maxKeys: 3, noNullPrototype: true }),
    rules: fc.array(rule, { minLength: 1, maxLength: 3 }),
    across: fc.boolean(),
    faults: fc.array(fault, { maxLength: 3 }),
    undoFaults: fc.array(fault, { maxLength: 2 }),
  });
  const property = fc.asyncProperty(drawn, async ({ files, existing, rules, across, faults, undoFaults }) => {
    // The other device's own trash lies outside the test's folders, so nothing may be sent to it.
    const inbox = join(across && !JSON.stringify(rules).includes('trash') ? elsewhere : root, 'in');
    const [out, home] = [join(root, 'out'), join(root, 'home')];
    for (const old of [inbox, out, home, join(root, 'state')]) rmSync(old, { recursive: true, force: true });
    for (const fresh of [out, home]) mkdirSync(fresh);
    writeTree(inbox, files);
    writeTree(out, existing);
    const named = rules.map((each, index) => ({ name: `r${index}`, ...each }));
    const config = configIn(root, { path: inbox, folders: 'descend', rules: named });
    const look = () => ({ inbox: readTree(inbox), out: readTree(out) });
    const first = look();
    const all = contentsIn(inbox, out);
    const nothingIsLost = () => {
      const now = contentsIn(inbox, out, home);
      for (const each of all) expect(countOf(now, each)).toBeGreaterThanOrEqual(countOf(all, each));
    };

    for (const fault of faults) {
      await runOnce(config, { fault });
      nothingIsLost();
    }
    await runOnce(config);
    // A file that stayed rightly becomes a duplicate once its twin has been filed.
    if (JSON.stringify(rules).includes('duplicate')) await runOnce(config);
    nothingIsLost();
    const settled = look();
    expect(JSON.stringify(settled)).not.toContain('.intray-');
    expect((await runOnce(config)).records).toEqual([]);
    expect(look()).toEqual(settled);
    expect(readJournal(config).open).toBe(0);

    for (const fault of undoFaults) {
      await undoAll(config, { fault });
      nothingIsLost();
    }
    await undoAll(config);
    expect(look()).toEqual(first);
    expect(contentsIn(home)).toEqual([]);
  });
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 7),
    numRuns: Number(process.env.RUNS ?? 120),
    timeout: 20_000,
  });
}, 600_000);
