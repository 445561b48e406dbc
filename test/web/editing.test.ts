import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';
import { ANY_PORT, editable } from './support.ts';

const NOTES = { name: 'notes', when: { extension: 'md' }, then: { move: 'Notes' } };
const DRAFT = {
  name: 'texts',
  when: { extension: ['txt', 'md', 7] },
  continue: false,
  then: { move: 'Texts' },
};

test('without editing, the token previews and dismisses, but reads no file and changes no rule', async () => {
  const { plain, get, post, path, configure, cli } = await editable(
    { rules: [NOTES] },
    { 'a.txt': 'private', 'b.txt': 'b' },
  );
  await eventually(async () => expect((await plain.get('review?inbox=in')).json.count).toBe(2));
  const file = { path: path('in/a.txt') };
  const refused = [
    plain.post('preview', { inbox: 'in', rule: DRAFT }),
    plain.post('file', { ...file, to: 'X' }),
    ...['save', 'remove', 'move', 'restore', 'convert', 'propose'].map((verb) =>
      plain.post(`rules/${verb}`, { inbox: 'in', rule: DRAFT }),
    ),
    ...['inboxes/add', 'suggest'].map((route) => plain.post(route, file)),
    ...['rules/written', 'rules/form', 'presets', 'folders?inbox=in'].map((route) => plain.get(route)),
  ];
  for (const answer of await Promise.all(refused))
    expect(answer).toMatchObject({
      status: 403,
      json: { error: expect.stringContaining('intray ui --edit') },
    });
  expect((await plain.post('facts', file)).json).toEqual({ type: 'text/plain', date: expect.any(Object) });
  expect((await post('facts', file)).json.text).toBe('private');
  expect((await plain.post('preview', { inbox: 'in' })).json).toEqual({ records: [] });
  expect((await plain.post('dismiss', { paths: [file.path] })).json).toEqual({ paths: [file.path] });
  expect((await get('review?inbox=in')).json.files).toEqual([{ path: path('in/b.txt'), size: 1 }]);

  configure({ rules: [NOTES] }, { web: { ...ANY_PORT.web, edit: true } });
  await cli('reload');
  expect((await plain.post('rules/save', { inbox: 'in', rule: DRAFT })).status).toBe(200);
});

test('a draft is previewed among the other rules without a change, and files once it is saved', async () => {
  const keep = { name: 'keep', when: { name: 'keep.*' }, then: 'leave' };
  const { post, path, drop, tree, config, log } = await editable({ rules: [keep, NOTES] });
  await post('pause', {});
  drop({ 'a.txt': 'a', 'b.md': 'b', 'keep.txt': 'k', 'c.bin': 'c' });
  const [files, written] = [tree(), readFileSync(config, 'utf8')];
  const { records, draft } = (await post('preview', { inbox: 'in', rule: DRAFT })).json;
  expect(records.map(({ rule, to, status }) => [rule, to, status]).sort()).toEqual([
    ['notes', path('out/Notes/b.md'), 'planned'],
    ['texts', path('out/Texts/a.txt'), 'planned'],
  ]);
  expect(Object.fromEntries(draft.matches.map(({ path, rule }) => [rule, path]))).toEqual({
    keep: path('in/keep.txt'),
    notes: path('in/b.md'),
    texts: path('in/a.txt'),
  });
  const few = (await post('preview', { inbox: 'in', rule: { then: { move: 'All' } }, limit: 1 })).json;
  expect(few.records).toMatchObject([{ to: expect.stringContaining('out/All/') }]);
  expect(few.draft.matches).toHaveLength(4);
  const slip = await post('preview', { inbox: 'in', rule: { then: { rename: 'x' } }, before: 'notes' });
  expect(slip.json.draft.problems.map(({ message }) => message).join()).toMatch(/no extension.*never tried/);

  const refusals: [unknown, number, RegExp][] = [
    [{ when: { size: 'big' }, then: 'trash' }, 400, /"big"/],
    ['other.yaml', 400, /a rule is a map/],
    [{ '<<': { then: 'delete' } }, 400, /"<<"/],
    [{ then: { move: '${HOME}' } }, 400, /not expanded/],
    [{ then: [{ run: ['true'] }] }, 403, /"run"/],
    [{ then: { move: '../x' } }, 403, /not below/],
  ];
  for (const [rule, status, cause] of refusals) {
    for (const route of ['preview', 'rules/save'])
      expect(await post(route, { inbox: 'in', rule })).toMatchObject({
        status,
        json: { error: expect.stringMatching(cause) },
      });
  }
  expect((await post('rules/save', { inbox: 'in', rule: DRAFT, version: 'old' })).status).toBe(409);
  expect([tree(), readFileSync(config, 'utf8'), await log()]).toEqual([files, written, []]);

  await post('rules/save', { inbox: 'in', rule: DRAFT });
  await post('resume', {});
  await eventually(() => expect(tree('out')).toEqual({ 'Notes/b.md': 'b', 'Texts/a.txt': 'a' }));
});

test('a file is filed by hand below into and nowhere else, on record, and undone', async () => {
  const name = 'caf\udce9.txt';
  const { post, get, path, root, tree } = await editable(
    { rules: [NOTES] },
    { [name]: 'a', '.env': 'secret' },
  );
  writeTree(root, { 'out/Bücher/Alt/': '', 'out/.git/': '', 'private/b.txt': 'b' });
  symlinkSync(path('private'), path('out/link'));
  symlinkSync(path('private/b.txt'), path('in/link.txt'));
  await eventually(async () => expect((await get('review?inbox=in')).json.count).toBe(1));
  const file = path(`in/${name}`);
  for (const to of ['..', '~/x', '../private', path('state'), '.git', 'a/.b', 'link', 'link/x'])
    expect((await post('file', { path: file, to })).status, to).toBe(403);
  for (const other of ['private/b.txt', 'in/link.txt', 'in/.env', 'intray.yaml']) {
    expect([400, 403, 404], other).toContain((await post('file', { path: path(other), to: 'X' })).status);
    expect((await post('facts', { path: path(other) })).status, other).toBe(404);
  }
  const completed = async (q: string) =>
    (await get(`folders?inbox=in&q=${encodeURIComponent(q)}`)).json.folders;
  expect(await Promise.all(['', 'buc', 'Bücher/', '../', 'link/'].map(completed))).toEqual([
    ['Bücher'],
    ['Bücher'],
    ['Bücher/Alt'],
    [],
    [],
  ]);

  const to = '${HOME}/{{ name }}';
  const { records } = (await post('file', { path: file, to })).json;
  expect(records).toMatchObject([
    { action: 'move', rule: 'by hand', status: 'done', to: path(`out/${to}/${name}`) },
  ]);
  await post('undo', { ids: [records[0].id] });
  expect(tree('in')).toMatchObject({ [name]: 'a', '.env': 'secret' });
});

test('a file that failed is up for review with its error, and can be filed by hand', async () => {
  const { post, get, path, drop, tree, root } = await editable({ rules: [NOTES], retries: 0 });
  writeTree(root, { 'out/': '' });
  writeFileSync(path('out/Notes'), 'in the way');
  drop({ 'a.md': 'a' });
  await eventually(async () =>
    expect((await get('review?inbox=in')).json.files).toMatchObject([
      { error: expect.stringContaining('is a file') },
    ]),
  );
  await post('file', { path: path('in/a.md'), to: 'Other' });
  rmSync(path('out/Notes'));
  expect(tree()).toEqual({ 'out/Other/a.md': 'a' });
  await eventually(async () => expect((await get('review?inbox=in')).json.count).toBe(0));
});

test('a set is reviewed and filed as one, by any of its files, also after undo and out of the folder failed', async () => {
  const { post, get, path, tree } = await editable(
    {
      rules: [{ when: { extension: 'md' }, then: { run: ['false'] } }],
      together: true,
      retries: 0,
      failed: 'failed',
    },
    { 'a.txt': 'a', 'a.txt.md5': '1', 'b.md': 'b', 'b.md.md5': '2' },
  );
  const listed = (files: object[]) =>
    eventually(async () => expect((await get('review?inbox=in')).json.files).toMatchObject(files));
  const set = { path: path('in/a.txt'), companions: [path('in/a.txt.md5')] };
  await listed([{ path: path('failed/b.md') }, set]);
  expect((await post('file', { path: path('failed/b.md'), to: 'B' })).json.records).toMatchObject([
    { to: path('out/B/b.md') },
    { to: path('out/B/b.md.md5') },
  ]);
  const { records } = (await post('file', { path: set.companions[0], to: 'A' })).json;
  expect(tree('out/A')).toEqual({ 'a.txt': 'a', 'a.txt.md5': '1' });
  await post('undo', { ids: [records[0].id] });
  await listed([{ ...set, restored: true }]);
  await post('file', { path: set.path, to: 'C' });
  expect(tree('out/C')).toEqual({ 'a.txt': 'a', 'a.txt.md5': '1' });
  await listed([]);
});

test('the folders whose files are like a leftover are suggested', async () => {
  const { post, get, path, root } = await editable(
    { rules: [NOTES] },
    { 'x.txt': 'gas meter reading, tariff' },
  );
  writeTree(root, { 'out/Home/Gas/1.txt': 'your gas meter and tariff', 'out/Bank/1.txt': 'account balance' });
  await eventually(async () => expect((await get('review?inbox=in')).json.count).toBe(1));
  expect((await post('suggest', { path: path('in/x.txt') })).json.folders[0]).toBe('Home/Gas');
});
