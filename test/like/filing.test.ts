import { once } from 'node:events';
import {
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { BATCH_FILES } from '../../src/commit/work.ts';
import { loadConfig } from '../../src/config/load.ts';
import { Engine } from '../../src/engine/engine.ts';
import { startServices } from '../../src/engine/services.ts';
import { Journal } from '../../src/journal/journal.ts';
import { Cache } from '../../src/like/cache.ts';
import { explain } from '../../src/operations/explain.ts';
import { eventually, workspace } from '../support/intray.ts';
import { scratch, writeTree } from '../support/tree.ts';
import { letter, letters, words } from './texts.ts';

const RULE = { name: 'as before', when: { like: 'Docs' }, then: { move: 'Docs/{{ like.folder }}' } };
const BROKEN_PDF = '%PDF-1.4\nnothing\n%%EOF\n';
/** From the gas company, but of a kind that the examples lack. */
const offer = (number: number) => `${letter('gas', 'offer')} ${words(`offer ${number}`, 2)}`;

function documents(files = {}, rules: object[] = [RULE]) {
  const space = workspace({ rules }, files);
  writeTree(space.path('out/Docs'), letters(['Home/gas', 'bank', 'school']));
  const caches = () =>
    readdirSync(space.path('state'))
      .filter((name) => name.startsWith('like-'))
      .map((name) => space.path(`state/${name}`));
  const moves = (records) =>
    Object.fromEntries(
      records
        .filter(({ action, to }) => action === 'move' && to)
        .map(({ from, to }) => [from.split('/').at(-1), to.slice(space.path('out/').length)]),
    );
  const run = async (...args: string[]) => moves((await space.run(...args)).lines);
  return { ...space, caches, moves, filed: run };
}

test('files go where their like are, with the example on record, and strangers stay', async () => {
  const then = { move: 'Docs/{{ like.folder }}/{{ like.score | ceil }}' };
  const files = { 'a.txt': letter('gas', 'a'), 'b.txt': letter('vet', 'b'), 'c.txt': letter('who', 'c') };
  const space = documents(files, [{ ...RULE, then }]);
  writeTree(space.path('out/Docs'), {
    'vet/2023/1.txt': letter('vet', 1),
    'vet/2024/03/2.txt': letter('vet', 2),
    'vet/2024/04/3.txt': letter('vet', 3),
    'vet/broken.pdf': BROKEN_PDF,
    ...letters(['.trash/who']),
  });
  const expected = { 'a.txt': 'Docs/Home/gas/1/a.txt', 'b.txt': 'Docs/vet/1/b.txt' };
  expect(await space.filed('--dry-run')).toEqual(expected);
  expect(await space.filed()).toEqual(expected);
  expect((await space.log('a.txt'))[0].reason).toMatch(/^like \/.*\/Docs\/Home\/gas\/\d\.txt$/);
  expect(Object.keys(space.tree('in'))).toEqual(['c.txt']);
});

test('explain shows folders, scores, examples and words, beside a daemon', async () => {
  const space = documents({ 'first.txt': letter('bank', 'first') });
  writeTree(space.root, { 'out/Docs/bank/broken.pdf': BROKEN_PDF, 'new.txt': letter('gas', 'new') });
  const daemon = await space.watch();
  await eventually(() => expect(daemon.records()).toHaveLength(1));
  const { stdout } = await space.cli('explain', 'new.txt');
  const [, shown] = /0\.\d\d {2}Home\/gas {2}nearest: .*\/gas\/\d\.txt {2}words: (.*)/.exec(stdout);
  expect(`gas ${words('gas', 20)}`.split(' ')).toEqual(expect.arrayContaining(shown.split(', ')));
  expect(stdout).toMatch(/0\.\d\d {2}school /);
  expect(stdout).toContain('from 15 examples; 1 more could not be read');
  expect((await daemon.stop()).code).toBe(0);
});

test('files that wait for the tree hold up no other, even if they fill whole batches', async () => {
  const waiting = Array.from({ length: BATCH_FILES + 1 }, (_, at) => [`${at}.txt`, '']);
  const rules = [{ name: 'pictures', when: { extension: 'jpg' }, then: { move: 'Pictures' } }, RULE];
  const config = loadConfig(workspace({ rules }, { ...Object.fromEntries(waiting), 'z.jpg': 'z' }).config);
  const services = { ...startServices(), learners: () => new Promise<never>(() => undefined) };
  const engine = new Engine(config, Journal.forReading(config.state), services, { once: true });
  onTestFinished(() => engine.stop().then(services.close));
  const [[records]] = await Promise.all([once(engine, 'records'), engine.start()]);
  expect(records).toMatchObject([{ rule: 'pictures' }]);
  const { plan } = await explain(config, services, records[0].from);
  expect(plan).toMatchObject([{ rule: 'pictures' }]);
});

test('a missing or empty folder makes it unknown, and the next rule is tried', async () => {
  const rule = (like: string) => ({ ...RULE, name: like, when: { like } });
  const rules = [rule('Nowhere'), rule('Empty'), { name: 'rest', then: { move: 'Rest' } }];
  const space = documents({ 'a.txt': letter('gas', 'a') }, rules);
  writeTree(space.path('out'), { 'Empty/loose.txt': 'in no subfolder', 'Empty/sub/': '' });
  const { lines } = await space.run();
  expect(lines.map(({ status, reason }) => [status, reason])).toEqual([
    ['skipped', expect.stringContaining(`there is no folder ${space.path('out/Nowhere')}`)],
    ['skipped', expect.stringContaining(`${space.path('out/Empty')} has no examples`)],
    ['done', undefined],
  ]);
});

test('what it filed itself is no example, until a person moves it, and then the next one follows', async () => {
  const space = documents({ '1.txt': offer(1) });
  // Records name the link, and the listing what it leads to.
  renameSync(space.path('out/Docs'), space.path('real'));
  symlinkSync(space.path('real'), space.path('out/Docs'));
  const daemon = await space.watch();
  await eventually(() => expect(space.tree('real/Home/gas')['1 (1).txt']).toBe(offer(1)));
  const learnt = async () => (await space.cli('learn', 'out/Docs', '--json')).lines[0];
  expect(await learnt()).toMatchObject({ files: 15, guesses: 1 });

  renameSync(space.path('real/Home/gas/1 (1).txt'), space.path('real/school/offer.txt'));
  space.drop({ 'next.txt': offer(2), 'bill.txt': letter('gas', 'bill') });
  await eventually(() => expect(daemon.records()).toHaveLength(3));
  expect(space.tree('real')).toMatchObject({
    'school/next.txt': offer(2),
    'Home/gas/bill.txt': letter('gas', 'bill'),
  });
  expect(await learnt()).toMatchObject({ files: 16, guesses: 2 });
});

test('after an undo the like of that file stay, until a person puts it there after all', async () => {
  const space = documents({ 'a.txt': offer(1) });
  expect(await space.filed()).toEqual({ 'a.txt': 'Docs/Home/gas/a.txt' });
  await space.cli('undo', '--last');
  space.drop({ 'b.txt': offer(2), 'bill.txt': letter('gas', 'bill') });
  const onlyTheBill = { 'bill.txt': 'Docs/Home/gas/bill.txt' };

  // Either the file or the cache is enough to know it by.
  renameSync(space.path('in/a.txt'), space.path('a.txt'));
  expect(await space.filed('--dry-run')).toEqual(onlyTheBill);
  renameSync(space.path('a.txt'), space.path('in/a.txt'));
  rmSync(space.caches()[0]);
  expect((await space.cli('explain', 'in/b.txt')).stdout).toContain('whose filing in Home/gas was undone');

  renameSync(space.path('in/a.txt'), space.path('out/Docs/Home/gas/a.txt'));
  expect(await space.filed()).toEqual({ ...onlyTheBill, 'b.txt': 'Docs/Home/gas/b.txt' });
});

test('a daemon sees new, renamed and edited examples, and takes none from an inbox in the tree', async () => {
  const space = documents();
  space.configure({ path: 'out/Docs/Inbox', into: 'out', create: true, rules: [RULE] });
  const daemon = await space.watch();
  const drop = async (name: string, text: string) => {
    writeTree(space.path('out/Docs/Inbox'), { [name]: text });
    return eventually(() => space.moves(daemon.records())[name].slice('Docs/'.length));
  };
  writeTree(space.path('out/Docs'), { 'Inbox/x.txt': letter('who', 1), 'Inbox/y.txt': letter('who', 2) });
  expect(await drop('a.txt', letter('bank', 'a'))).toBe('bank/a.txt');
  renameSync(space.path('out/Docs/school'), space.path('out/Docs/college'));
  writeTree(space.path('out/Docs'), letters(['vet']));
  expect(await drop('b.txt', letter('school', 'b'))).toBe('college/b.txt');
  expect(await drop('c.txt', letter('vet', 'c'))).toBe('vet/c.txt');
  for (const at of [0, 1, 2, 3, 4]) writeFileSync(space.path(`out/Docs/vet/${at}.txt`), letter('zoo', at));
  await space.status();
  expect(await drop('d.txt', letter('zoo', 'd'))).toBe('vet/d.txt');
  expect(daemon.records()).toHaveLength(4);
});

test('an unchanged example is not read again', async () => {
  const space = documents({ 'a.txt': letter('gas', 'a') });
  await space.filed('--dry-run');
  const before = readFileSync(space.caches()[0]);
  renameSync(space.path('out/Docs/Home'), space.path('out/Docs/House'));
  expect(await space.filed('--dry-run')).toEqual({ 'a.txt': 'Docs/House/gas/a.txt' });
  expect(readFileSync(space.caches()[0]).equals(before)).toBe(true);
});

test('a cache that is cut short or damaged anywhere gives only what was put in, and mends itself', () => {
  const root = scratch();
  const [whole, hurt] = [join(root, 'whole'), join(root, 'hurt')];
  const entries = [1, 2, 3].map((at) => [`caf\udce9 ${at}`, { terms: Uint32Array.of(at, 7) }]);
  new Cache(whole).add(entries);
  const bytes = readFileSync(whole);
  for (let at = 0; at < bytes.length; at++) {
    const intact = Math.floor((at / bytes.length) * 3);
    for (const damaged of [
      bytes.subarray(0, at),
      bytes.map((byte, index) => (index === at ? ~byte : byte)),
    ]) {
      writeFileSync(hurt, damaged);
      const cache = new Cache(hurt);
      expect(entries.filter(([key]) => cache.get(key))).toEqual(entries.slice(0, intact));
      cache.add(entries.slice(intact));
      expect(readFileSync(hurt).equals(bytes)).toBe(true);
    }
  }
  copyFileSync(whole, hurt);
  expect(new Cache(hurt).get(entries[2][0])).toEqual(entries[2][1]);
  const unwritable = new Cache(join(whole, 'below a file'));
  unwritable.add(entries);
  expect(unwritable.get(entries[0][0])).toEqual(entries[0][1]);
});

test('learn counts each folder, names what is misfiled and unreadable, and gives a rule that loads', async () => {
  const space = documents({ 'a.txt': letter('gas', 'a') });
  writeTree(space.path('out/Docs'), {
    'bank/stray.txt': letter('school', 'stray'),
    'bank/broken.pdf': BROKEN_PDF,
    'alone/1.txt': letter('alone', 1),
  });
  const [report] = (await space.cli('learn', 'out/Docs', '--json')).lines;
  expect(report).toMatchObject({
    files: 17,
    wrong: 1,
    confused: [{ folders: ['bank', 'school'], files: 1 }],
    misfiled: [{ path: space.path('out/Docs/bank/stray.txt'), folder: 'bank', like: 'school' }],
    unreadable: [{ path: space.path('out/Docs/bank/broken.pdf') }],
  });
  expect(report.folders.slice(0, 3)).toEqual([
    { folder: 'Home/gas', files: 5, right: 5, wrong: 0, left: 0 },
    { folder: 'alone', files: 1, right: 0, wrong: 0, left: 1 },
    { folder: 'bank', files: 6, right: 5, wrong: 1, left: 0 },
  ]);
  const { stdout } = await space.cli('learn', 'out/Docs', '--confidence', 'high');
  space.configure({ rules: parse(stdout.split('The rule to paste')[1]) });
  expect(await space.filed()).toEqual({ 'a.txt': 'Docs/Home/gas/a.txt' });
  expect(await space.cli('learn', 'home')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('has no examples'),
  });
});

test.each([
  [{ when: { like: { folder: 'Docs', confidence: 'hihg' } } }, 'Did you mean "high"?'],
  [{ when: { like: '{{ year }}' } }, 'cannot be a template'],
  [{ when: { name: '*' } }, 'is set by a "like" condition'],
  [{ then: { move: '{{ like.foldr }}' } }, 'like.folder'],
])('%j is refused', (part, message) => {
  const { config } = workspace({ rules: [{ ...RULE, ...part }] });
  expect(() => loadConfig(config)).toThrow(message);
});
