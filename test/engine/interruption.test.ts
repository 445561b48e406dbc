import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, statSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { digestFile } from '../../src/disk/digest.ts';
import { portableSystem } from '../../src/disk/system.ts';
import { configIn, readJournal, runOnce, undoAll } from '../support/inline.ts';
import { readTree, scratch, scratchInMemory, type Tree, writeTree } from '../support/tree.ts';

interface Scenario {
  then: unknown;
  inbox?: object;
  files?: Tree;
  existing?: Tree;
  /** The inbox is on another device than the destination. */
  across?: boolean;
  portable?: boolean;
  /** Undo does not give back the first tree. */
  lasting?: boolean;
}

const FOLDER = { 'box/a.txt': 'first content', 'box/deep/b.txt': 'second content', 'box/empty/': '' };
const TWO = { 'a.txt': 'first content', 'b.txt': 'second content' };
const THREE = { ...TWO, 'c.txt': 'third content' };
// Where writers cannot be seen, sources are kept; that has its own tests.
const WITHOUT_LINUX = { ...portableSystem, leaseFindsWriter: () => false };
const whole = { folders: 'whole' };
const SET = { inbox: { together: true }, files: { 'a.jpg': 'first content', 'a.xmp': 'second content' } };

const SCENARIOS: Record<string, Scenario> = {
  move: { then: { move: 'x/y' }, files: TWO },
  'move without Linux calls': { then: { move: 'x' }, portable: true },
  'move across devices': { then: { move: 'x/y' }, across: true },
  'move across devices without Linux calls': { then: { move: 'x' }, across: true, portable: true },
  'move onto a taken name': { then: { move: '.' }, existing: { 'a.txt': 'older content' } },
  replace: { then: { move: { to: '.', on_conflict: 'replace' } }, existing: { 'a.txt': 'older content' } },
  'replace across devices': {
    then: { move: { to: '.', on_conflict: 'replace' } },
    existing: { 'a.txt': 'older content' },
    across: true,
  },
  copy: { then: { copy: 'x' } },
  rename: { then: { rename: 'new {{ name }}' } },
  gzip: { then: { compress: 'x' } },
  zstd: { then: { compress: { to: 'x', format: 'zstd', keep: true } } },
  zip: { then: { compress: { format: 'zip' } } },
  bundle: { then: { compress: { to: '.', as: 'all', bundle: true } }, files: THREE },
  extract: { then: { extract: 'x' }, files: {} },
  link: { then: { link: 'x' } },
  'hard link': { then: { link: { to: 'x', hard: true } } },
  trash: { then: 'trash' },
  delete: { then: 'delete', lasting: true },
  chmod: { then: { chmod: '0444' } },
  checksum: { then: [{ move: '.' }, 'checksum'] },
  'a chain': { then: [{ copy: 'backup' }, { rename: 'b.txt' }, { move: 'x' }, { compress: 'y' }] },
  'a chain with a program': { then: [{ move: 'x' }, { run: ['true'] }, { move: 'y' }] },
  'a marker': {
    then: { move: '.' },
    inbox: { ready_file: '{{ name }}.done' },
    files: { 'a.txt': 'first content', 'a.txt.done': '' },
    lasting: true,
  },
  'a folder': { then: { move: 'x' }, inbox: whole, files: FOLDER },
  'a folder across devices': { then: { move: 'x' }, inbox: whole, files: FOLDER, across: true },
  'a folder compressed': { then: { compress: 'x' }, inbox: whole, files: FOLDER },
  'a folder deleted': { then: 'delete', inbox: whole, files: FOLDER, lasting: true },
  'a set onto a taken name': { then: { move: '.' }, ...SET, existing: { 'a.xmp': 'older content' } },
  'a set across devices': { then: { move: 'x' }, ...SET, across: true },
  'a set in a chain': { then: [{ rename: 'b.{{ ext }}' }, { copy: 'x' }], ...SET },
  deduplicate: {
    then: { move: { to: '.', on_conflict: 'deduplicate' } },
    existing: { 'a.txt': 'first content' },
  },
  merge: {
    then: { move: { to: '.', on_conflict: 'merge' } },
    inbox: whole,
    files: { 'box/a.txt': 'first content', 'box/deep/b.txt': 'second content' },
    existing: { 'box/a.txt': 'older content', 'box/deep/c.txt': 'older content' },
  },
  prune: {
    then: { move: '.' },
    inbox: { folders: 'descend', prune: true },
    files: { 'box/a.txt': 'first content' },
  },
};

const isTemporary = (path: string) => path.includes('.intray-');
const WRITTEN = new Date('2020-02-02T02:02:02Z');

function prepare(context, name: string, scenario: Scenario) {
  const root = scratchInMemory(context);
  const inbox = scenario.across ? scratch() : join(root, 'in');
  const rules = [{ name: 'it', then: scenario.then }];
  const config = configIn(root, { path: inbox, rules, ...scenario.inbox });
  const files = { ...(scenario.files ?? { 'a.txt': 'first content' }) };
  if (name === 'extract') {
    const source = scratch(TWO);
    files['two.tar'] = execFileSync('tar', ['-c', '-C', source, '.']);
  }
  const fresh = () => {
    for (const folder of ['state', 'out', 'home'])
      rmSync(join(root, folder), { recursive: true, force: true });
    rmSync(inbox, { recursive: true, force: true });
    writeTree(inbox, files);
    writeTree(join(root, 'out'), { './': '', ...scenario.existing });
    for (const path of Object.keys(readTree(inbox)).filter((path) => !path.endsWith('/'))) {
      chmodSync(join(inbox, path), 0o640);
      utimesSync(join(inbox, path), WRITTEN, WRITTEN);
    }
  };
  /** Archives hold the times of folders, and the trash the time of day, so those are compared by name. */
  const look = () => {
    const places = { in: inbox, out: join(root, 'out'), trash: join(root, 'home/Trash') };
    const entries = Object.entries(places).flatMap(([place, folder]) =>
      Object.entries(readTree(folder, 'latin1')).map(([path, content]) => [
        `${place}/${path}`,
        /\.(tar\.gz|trashinfo)$/.test(path) ? String(content.length > 0) : content,
      ]),
    );
    return Object.fromEntries(entries.filter(([path]) => !/^trash\/\w+\/$/.test(path)));
  };
  return { config, fresh, look, inbox, system: scenario.portable ? WITHOUT_LINUX : undefined };
}

const doneIn = (config) =>
  readJournal(config)
    .records.filter(({ status }) => status === 'done' || status === 'undone')
    .map(({ action, from, to, status }) => [action, from, to, status].join(' '))
    .sort();

describe.each(Object.entries(SCENARIOS))('%s', (name, scenario) => {
  test('stopped at any step, it ends as if it had never been', async (context) => {
    const { config, fresh, look, system } = prepare(context, name, scenario);
    fresh();
    const before = look();
    const states = [before];
    const { steps } = await runOnce(config, {
      system,
      before: (step) => step === 'commit' && states.push(look()),
    });
    const [after, record] = [look(), doneIn(config)];
    expect(record).not.toEqual([]);
    const isWhole = (path: string, content: string) =>
      [...states, after].some((state) => state[path] === content);

    for (const kind of ['crash', 'error'] as const) {
      for (let at = 0; at < steps.length; at++) {
        const where = `${kind} at step ${at}, ${steps[at]}`;
        fresh();
        await runOnce(config, { system, fault: { at, kind } });
        const stopped = Object.entries(look());
        const torn = stopped.filter(
          ([path, content]) => !isTemporary(path) && !path.endsWith('/') && !isWhole(path, content),
        );
        expect(torn, where).toEqual([]);

        await runOnce(config, { system });
        // An archive that holds several files is not taken back for one that cannot be removed: that one stays, on record.
        const stayed = readJournal(config).records.find(
          ({ warning }) => name === 'bundle' && warning?.includes('the source stays'),
        );
        const expected = stayed
          ? { ...after, [`in/${basename(stayed.from)}`]: THREE[basename(stayed.from)] }
          : after;
        expect(look(), where).toEqual(expected);
        expect(doneIn(config), where).toEqual(record);
        const { open, filed } = readJournal(config);
        expect(open, where).toBe(0);
        for (const { path, sha256 } of filed) expect(digestFile(path).sha256, where).toBe(sha256);
      }
    }
  });

  if (scenario.lasting) return;

  test('its undo, stopped at any step, still gives back the first tree', async (context) => {
    const { config, fresh, look, system, inbox } = prepare(context, name, scenario);
    fresh();
    const before = look();
    await runOnce(config, { system });
    const { steps } = await undoAll(config, { system });
    const record = doneIn(config);

    for (const kind of ['crash', 'error'] as const) {
      for (let at = 0; at <= steps.length; at++) {
        const where = `${kind} at step ${at}, ${steps[at]}`;
        fresh();
        await runOnce(config, { system });
        await undoAll(config, { system, fault: { at, kind } });
        await undoAll(config, { system });
        expect(look(), where).toEqual(before);
        expect(doneIn(config), where).toEqual(record);
        for (const path of Object.keys(readTree(inbox)).filter((path) => !path.endsWith('/'))) {
          const { mode, mtime } = statSync(join(inbox, path));
          expect([mode & 0o777, mtime], where).toEqual([0o640, WRITTEN]);
        }
        if (at === steps.length) expect((await runOnce(config, { system })).records, where).toEqual([]);
      }
    }
  });
});
