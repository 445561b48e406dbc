import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MOVE_ALL } from '../support/intray.ts';
import { writeTree } from '../support/tree.ts';
import { served } from './support.ts';

const GETS = ['about', 'changes', 'files', 'log', 'review', 'rules', 'status', 'tallies', 'unknown'];
const POSTS = [
  'dismiss',
  'explain',
  'facts',
  'file',
  'pause',
  'preview',
  'rules/save',
  'resume',
  'retry',
  'undo',
];

test('all under /api/ needs the token', async () => {
  const { send, token, get } = await served({ rules: MOVE_ALL });
  const routes = [...GETS.map((route) => ['GET', route]), ...POSTS.map((route) => ['POST', route])];
  for (const [method, route] of routes) {
    for (const authorization of ['', 'Bearer wrong', `Bearer ${token}x`, `Basic ${token}`]) {
      const { status } = await send(`/api/${route}`, { method, headers: { authorization } });
      expect(status, `${method} ${route} ${authorization}`).toBe(401);
    }
  }
  expect((await send(`/api/log?token=${token}`)).status).toBe(200);
  expect((await send(`/api/pause?token=${token}`, { method: 'POST', body: '{}' })).status).toBe(401);
  expect((await get('status')).json.inboxes[0].paused).toBe(false);
});

test('Host and Origin are checked, and every answer has the strict headers', async () => {
  const web = { listen: '127.0.0.1:0', hosts: ['files.example'] };
  const { send, get, origin } = await served({ rules: MOVE_ALL }, {}, { web });
  const statusFor = async (headers: Record<string, string>) => (await send('/healthz', { headers })).status;
  for (const host of ['localhost:1', '[::1]:1', '192.0.2.7', 'FILES.example:8443'])
    expect(await statusFor({ host }), host).toBe(200);
  for (const host of ['other.example', 'localhost.other.example', '127.0.0.1.other.example'])
    expect(await statusFor({ host }), host).toBe(403);
  for (const own of [origin, 'https://files.example'])
    expect(await statusFor({ origin: own }), own).toBe(200);
  for (const other of ['null', 'http://other.example', 'http://127.0.0.1:1', 'http://192.0.2.7'])
    expect(await statusFor({ origin: other }), other).toBe(403);

  const answers = await Promise.all([
    ...['/', '/main.js', '/metrics', '/api/log', '/nothing'].map((path) => send(path)),
    send('/', { headers: { host: 'other.example' } }),
    get('status'),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 401, 404, 403, 200]);
  for (const { headers } of answers) {
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
    expect(headers['content-security-policy']).not.toContain('unsafe');
    expect(headers).toMatchObject({ 'x-content-type-options': 'nosniff', 'referrer-policy': 'no-referrer' });
    expect(headers['set-cookie'] ?? headers['access-control-allow-origin']).toBeUndefined();
  }
});

test('bad input is refused, and the refusal names the cause', async () => {
  const { get, post, send, token } = await served({ rules: MOVE_ALL });
  const refusals = [
    [get('log?limit=0'), /^limit: /],
    [get('log?before=soon'), /^before: expected a whole number/],
    [get('log?status=lost'), /^status: .*"failed"/],
    [get('log?search=a'), /"search"/],
    [get('tallies?days=9999'), /^days: /],
    [get('files?inbox=other'), /no inbox named "other"/],
    [post('undo', {}), /say what to undo/],
    [post('undo', { ids: ['1'] }), /^ids\.0: /],
    [post('undo', { ids: [99] }), /no record 99/],
    [post('retry', { path: '/a' }), /"path"/],
    [post('retry', { paths: [] }), /^paths: /],
    [post('pause', '{'), /not JSON/],
    [post('pause', 'null'), /expected object/],
    [post('explain', { path: 'a.txt' }), /absolute path/],
  ] as const;
  for (const [answer, cause] of refusals)
    expect(await answer).toMatchObject({ status: 400, json: { error: expect.stringMatching(cause) } });

  const body = JSON.stringify({ inbox: 'x'.repeat(70_000) });
  const headers = { authorization: `Bearer ${token}`, 'transfer-encoding': 'chunked' };
  expect((await post('pause', body)).status).toBe(413);
  expect((await send('/api/pause', { method: 'POST', headers, body })).status).toBe(413);
  expect((await send('/api/resume', { method: 'POST', headers, body: '{}' })).status).toBe(200);
});

test('no route reads a path outside the inboxes', async () => {
  const rules = [{ when: { content: 'nothing' }, then: 'trash' }];
  const { post, send, path, root } = await served({ folders: 'descend', rules }, { 'sub/a.txt': 'a' });
  writeTree(root, { 'private/b.txt': 'b', 'in-other/b.txt': 'b' });
  symlinkSync(path('private'), path('in/folder'));
  symlinkSync(path('private/b.txt'), path('in/link.txt'));
  const statusFor = async (name: string) => (await post('explain', { path: `${root}/${name}` })).status;

  expect(await statusFor('in/sub/a.txt')).toBe(200);
  for (const name of ['private/b.txt', 'in/../private/b.txt', 'in/..', 'in', 'in-other/b.txt', 'in/folder/'])
    expect(await statusFor(name), name).toBe(403);
  for (const name of ['in/link.txt', 'in/folder/b.txt', 'in/folder/missing.txt', 'in/missing.txt'])
    expect(await statusFor(name), name).toBe(404);
  for (const route of ['/../intray.js', '/%2e%2e/intray.js', '/intray.js'])
    expect([400, 404], route).toContain((await send(route)).status);
});
