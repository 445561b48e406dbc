import { rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually, MOVE_ALL } from '../support/intray.ts';
import { served } from './support.ts';

test('the log and the status are those of the command line; undo, retry and pause do as they do', async () => {
  const files = { 'a.txt': 'a', 'b.txt': 'bb' };
  const { get, post, log, status, tree, drop, path } = await served({ rules: MOVE_ALL }, files);
  await eventually(async () => expect((await get('log')).json.records).toHaveLength(2));
  const { records } = (await get('log')).json;
  const ids = { run: 1, chain: expect.any(Number) };
  expect(records).toEqual((await log()).reverse().map((record) => ({ ...record, ...ids })));
  const whole = await status();
  whole.inboxes[0].space[0].free = expect.any(Number);
  expect((await get('status')).json).toEqual(whole);
  const { days, tallies } = (await get('tallies?days=7')).json;
  expect(days).toHaveLength(7);
  expect(tallies).toMatchObject([{ inbox: 'in', rule: 'all', files: 2, bytes: 3 }]);

  const [found] = (await get('log?q=B.TXT')).json.records;
  expect((await post('undo', { ids: [found.id] })).json.records).toMatchObject([{ status: 'done' }]);
  writeFileSync(path('out/a.txt'), 'edited');
  expect((await post('undo', { run: 1 })).json.records).toMatchObject([{ status: 'skipped' }]);
  expect(tree()).toEqual({ 'in/b.txt': 'bb', 'out/a.txt': 'edited' });
  await eventually(async () => expect((await get('status')).json.inboxes[0].counts.restored).toBe(1));

  const { revision } = (await get('changes')).json;
  const news = get(`changes?seen=${revision}`);
  expect((await post('pause', { inbox: 'in' })).json).toEqual({ inboxes: ['in'], paused: true });
  expect((await news).json.revision).toBeGreaterThan(revision);
  drop({ 'c.txt': 'c' });
  await eventually(async () =>
    expect((await get('status')).json.inboxes[0].waiting).toEqual([
      { path: path('in/c.txt'), why: 'the inbox is paused' },
    ]),
  );
  await post('resume', {});
  expect((await post('retry', {})).json).toEqual({ paths: [path('in/b.txt')] });
  await eventually(() =>
    expect(tree()).toEqual({ 'out/a.txt': 'edited', 'out/b.txt': 'bb', 'out/c.txt': 'c' }),
  );
});

test('a failed file whose name is not UTF-8 can be listed, explained and retried', async () => {
  const name = 'caf\udce9\n.txt';
  const rules = [{ name: 'text', when: { extension: 'txt' }, then: { move: 'Text' } }];
  const { get, post, path, tree, drop } = await served({ rules, retries: 0 });
  writeFileSync(path('out'), 'in the way');
  drop({ [name]: 'a' });
  const file = path(`in/${name}`);
  await eventually(async () =>
    expect((await get('status')).json.inboxes[0].failed).toMatchObject([{ path: file }]),
  );
  expect((await get('files?inbox=in&q=CAF')).json).toEqual({ files: [{ path: file, size: 1 }], count: 1 });
  expect((await post('explain', { path: file })).json.rules).toMatchObject([
    { rule: 'text', conditions: [{ condition: 'extension', result: 'true' }] },
  ]);
  rmSync(path('out'));
  await post('retry', { paths: [file] });
  await eventually(() => expect(tree()).toEqual({ [`out/Text/${name}`]: 'a' }));
});

test('the rules show how often they fired, and none of their secrets', async () => {
  const then = [
    { webhook: { url: 'http://me:SECRET@hook.invalid/SECRET?key=SECRET', headers: { 'X-Key': 'SECRET' } } },
    { run: ['true', '--password=SECRET'] },
  ];
  const rules = [
    { name: 'tell', when: { name: 'never', not: { size: '0' } }, then },
    { name: 'all', then: { move: { to: 'By/{{ ext }}', as: 'x {{ name }}' } } },
  ];
  const { get, path } = await served({ rules }, { 'a.txt': 'abc' });
  await eventually(async () => expect((await get('log')).json.records).toHaveLength(1));
  const { json, text } = await get('rules');
  expect(text).not.toMatch(/SECRET|hook\.invalid|X-Key/i);
  expect(json.inboxes[0].rules).toMatchObject([
    { files: 0, last: null, steps: [{ action: 'webhook' }, { action: 'run', program: 'true' }] },
    { files: 1, bytes: 3, steps: [{ action: 'move', to: path('out/By/{{ ext }}'), as: 'x {{ name }}' }] },
  ]);
  expect(json.inboxes[0].rules[0].conditions).toContainEqual(
    expect.objectContaining({ condition: 'not', parts: [{ condition: 'size', wants: '0' }] }),
  );
});

test('health and metrics are open, name no file, and tell of an inbox that cannot be read', async () => {
  const rules = [
    { name: 'text', when: { extension: 'txt' }, then: { move: '.' } },
    { name: 'idle "rule"', when: { extension: 'pdf' }, then: 'trash' },
  ];
  const { send, path, root } = await served({ rules }, { 'private.txt': 'abc', 'private.bin': 'a' });
  const metrics = async () => (await send('/metrics')).text;
  await eventually(async () =>
    expect((await metrics()).split('\n')).toEqual(
      expect.arrayContaining([
        'intray_files_total{inbox="in",rule="text"} 1',
        'intray_bytes_total{inbox="in",rule="text"} 3',
        'intray_files_total{inbox="in",rule="idle \\"rule\\""} 0',
        'intray_inbox_files{inbox="in",state="unmatched"} 1',
        'intray_inbox_readable{inbox="in"} 1',
      ]),
    ),
  );
  expect(await metrics()).not.toMatch(new RegExp(`private|${root}`));
  expect(await send('/healthz')).toMatchObject({ status: 200, json: { status: 'ok' } });

  rmSync(path('in'), { recursive: true });
  await eventually(async () => expect((await send('/healthz')).status).toBe(503));
  expect((await send('/healthz')).json).toEqual({ status: 'unhealthy', unreadable: ['in'] });
  expect(await metrics()).toContain('intray_inbox_readable{inbox="in"} 0');
});
