import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, workspace } from '../support/intray.ts';

const doing = (then, files = { 'a.txt': '1' }, more = {}) =>
  workspace({ rules: [{ name: 'it', then }], ...more }, files);
const REPORT =
  'require("fs").appendFileSync(process.env.HOME + "/calls", JSON.stringify({ args: process.argv.slice(1), env: process.env }) + "\\n")';
const callsIn = (w) =>
  (w.tree('home').calls ?? '')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const isAlive = (pid: string) => {
  try {
    return !/^\d+ \(.*\) Z/.test(readFileSync(`/proc/${pid.trim()}/stat`, 'utf8'));
  } catch {
    return false;
  }
};

/** Answers each request with the next status, and then with 200. A status of 0 never answers. */
async function receiver(...statuses: number[]) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: JSON.parse(await text(request)) });
    const status = statuses.shift() ?? 200;
    if (status) response.writeHead(status, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => (server.closeAllConnections(), void server.close()));
  return { requests, url: `http://127.0.0.1:${server.address().port}` };
}

test('a name reaches a program as one word, and never as an option', async () => {
  const name = '-rf $(touch x); "y".txt';
  const w = doing(
    [
      { move: '.' },
      { run: [process.execPath, '-e', REPORT, '--', '{{ name }}', '--file={{ name }}', '{{ path }}'] },
    ],
    { [name]: '1' },
  );
  await w.run('--dry-run');
  expect(callsIn(w)).toEqual([]);
  await w.run();
  expect(callsIn(w)).toMatchObject([
    {
      args: [`./${name}`, `--file=${name}`, w.path(`out/${name}`)],
      env: {
        INTRAY_PATH: w.path(`out/${name}`),
        INTRAY_NAME: name,
        INTRAY_SIZE: '1',
        INTRAY_RULE: 'it',
        INTRAY_MIME: 'text/plain',
        INTRAY_CATEGORY: 'Documents',
      },
    },
  ]);
});

test('a program that fails ends the chain, with what it said', async () => {
  const w = doing([{ run: ['sh', '-c', 'echo bad input >&2; exit 3'] }, { move: '.' }]);
  expect(await w.run()).toMatchObject({
    code: 1,
    lines: [{ status: 'failed', error: 'sh exited with code 3: bad input' }],
  });
  expect(w.tree()).toEqual({ 'in/a.txt': '1' });
});

test('a program that overruns is ended with its children', async () => {
  const w = doing({
    run: { command: ['sh', '-c', 'trap "" TERM; sleep 600 & echo $! > "$HOME/pid"; wait'], timeout: '1s' },
  });
  expect((await w.run()).lines).toMatchObject([{ error: expect.stringMatching(/timeout of 1s/) }]);
  await eventually(() => expect(isAlive(w.tree('home').pid)).toBe(false));
});

test('a program that rewrites the file is not run again for its own work', async () => {
  const w = doing([{ run: ['sh', '-c', 'echo more >> "$INTRAY_PATH"'] }, { copy: '.' }]);
  await w.run();
  await w.run();
  expect(w.tree()).toEqual({ 'in/a.txt': '1more\n', 'out/a.txt': '1more\n' });
});

test.for(['SIGTERM', 'SIGKILL'] as const)(
  'a program that %s cuts short is run again at the next start',
  async (signal) => {
    const w = doing([
      { move: '.' },
      { run: ['sh', '-c', 'test -e "$HOME/pid" || { echo $$ > "$HOME/pid"; exec sleep 20; }'] },
      { move: 'end' },
    ]);
    const daemon = await w.watch();
    await eventually(() => expect(w.tree('home').pid).toBeTruthy());
    await daemon.stop(signal);
    if (signal === 'SIGKILL') process.kill(Number(w.tree('home').pid));
    await w.run();
    expect((await w.log()).map(({ action, status }) => `${action} ${status}`)).toEqual([
      'move done',
      'run done',
      'move done',
    ]);
  },
);

test('a webhook posts the record, tries again under one key, and keeps its secrets off the record', async () => {
  const { url, requests } = await receiver(500, 503, 500, 500);
  const w = doing([
    { move: '.' },
    { webhook: { url: `${url}/hook/SECRET?key=SECRET`, headers: { Authorization: 'Bearer ${TOKEN}' } } },
  ]);
  w.options.env.TOKEN = 'SECRET';
  const runs = [await w.run(), await w.run()];
  expect(runs.map(({ code }) => code)).toEqual([1, 0]);
  expect(requests).toHaveLength(5);
  expect(new Set(requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
  expect(requests[4]).toMatchObject({
    url: '/hook/SECRET?key=SECRET',
    headers: { authorization: 'Bearer SECRET' },
    body: runs[0].lines[0],
  });
  expect(JSON.stringify([runs, await w.log(), w.tree('state')])).not.toContain('SECRET');
});

test.for([
  [[0, 0, 0], /timed out after 500ms/],
  [[302], /answered 302/],
] as const)('a webhook that answers %j fails', async ([statuses, error]) => {
  const { url, requests } = await receiver(...statuses);
  expect((await doing({ webhook: { url, timeout: '500ms' } }).run()).lines).toMatchObject([
    { status: 'failed', error: expect.stringMatching(error) },
  ]);
  expect(requests.map((request) => request.url)).not.toContain('/elsewhere');
});

test('notify hands its text to notify-send as text', async () => {
  const w = doing(
    { notify: 'Filed {{ name }}' },
    { '-<b>&.txt': '1', '../home/bin/notify-send': '#!/bin/sh\nprintf "%s\\n" "$@" > "$HOME/said"\n' },
  );
  chmodSync(w.path('home/bin/notify-send'), 0o755);
  w.options.env.PATH = `${w.path('home/bin')}:${process.env.PATH}`;
  await w.run();
  expect(w.tree('home').said).toBe('--app-name=intray\n--\nintray\nFiled -&lt;b&gt;&amp;.txt\n');
});

test('a file that is delivered again during a webhook is not taken for the one that was backed up', async () => {
  const { url, requests } = await receiver(0);
  const w = doing([{ copy: '.' }, { webhook: { url, timeout: '1s' } }, 'delete'], { 'a.txt': 'first' });
  await w.watch();
  await eventually(() => expect(requests).toHaveLength(1));
  w.drop({ 'a.txt': 'the second' });
  await eventually(() => expect(w.tree()).toEqual({ 'out/a.txt': 'first', 'out/a (1).txt': 'the second' }));
});

test('a file that changed while a program ran is not deleted', async () => {
  const w = doing([{ copy: '.' }, { run: ['sh', '-c', 'printf new > "$INTRAY_PATH"'] }, 'delete']);
  expect((await w.run()).lines.at(-1)).toMatchObject({ action: 'delete', status: 'failed' });
  expect(w.tree()).toEqual({ 'out/a.txt': '1', 'in/a.txt': 'new' });
});

test('a program that is missing fails its file, whatever its timeout', async () => {
  const w = doing({ run: { command: 'no-such-program', timeout: '16.1s' } });
  expect(await w.run()).toMatchObject({
    code: 1,
    lines: [{ error: 'cannot start no-such-program: it was not found' }],
  });
});

test('a marker goes as soon as its file has left, and not only when the chain ends', async () => {
  const w = doing(
    [{ move: '.' }, { run: 'false' }],
    { 'a.csv': '1', 'a.csv.done': '' },
    { ready_file: '{{ name }}.done' },
  );
  await w.run();
  expect(w.tree()).toEqual({ 'out/a.csv': '1' });
});
