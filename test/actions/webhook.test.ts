import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, workspace } from '../support/intray.ts';
import { needs } from '../support/needs.ts';
import { scratch } from '../support/tree.ts';

const basic = (pair: string) => `Basic ${Buffer.from(pair).toString('base64')}`;

function posting(webhook, env = {}) {
  const space = workspace({ rules: [{ then: { webhook } }] }, { 'a.txt': '1' });
  Object.assign(space.options.env, env);
  return space;
}

/** Answers each request, and as a proxy opens a tunnel to any port of this machine. */
async function serve(server = createServer()) {
  const seen = [];
  server.on('request', ({ url, headers }, response) => (seen.push({ url, ...headers }), response.end()));
  server.on('connect', ({ url, headers }, socket) => {
    seen.push({ url, ...headers });
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(Number(url.split(':')[1]), '127.0.0.1').on('error', () => socket.destroy());
    socket
      .on('error', () => onward.destroy())
      .pipe(onward)
      .pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => (server.closeAllConnections(), void server.close()));
  return { seen, host: `127.0.0.1:${server.address().port}` };
}

test('a password may hold a bare %, beside escapes', async () => {
  const { seen, host } = await serve();
  const space = posting(`http://ada:100%sure%40%de^ü%@${host}/`);
  expect((await space.run()).code).toBe(0);
  expect(seen).toMatchObject([{ authorization: basic('ada:100%sure@%de^ü%') }]);
});

test('HTTPS goes through the tunnel of HTTPS_PROXY', async (context) => {
  needs(context, 'openssl');
  const [key, cert] = ['key', 'cert'].map((name) => join(scratch(), name));
  const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert];
  execFileSync('openssl', [...request.split(' '), ...names], { stdio: 'ignore' });
  const target = await serve(createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) }));
  const proxy = await serve();
  const env = { HTTPS_PROXY: `http://me:5%@${proxy.host}`, NODE_EXTRA_CA_CERTS: cert };
  expect((await posting(`https://${target.host}/hook`, env).run()).code).toBe(0);
  expect(proxy.seen).toMatchObject([{ url: target.host, 'proxy-authorization': basic('me:5%') }]);
  expect(target.seen).toMatchObject([{ url: '/hook' }]);
});

test('HTTP goes to HTTP_PROXY, unless NO_PROXY names its host', async () => {
  const [target, proxy] = [await serve(), await serve()];
  await posting(`http://${target.host}/a`, { http_proxy: proxy.host }).run();
  await posting(`http://${target.host}/b`, { HTTP_PROXY: proxy.host, NO_PROXY: 'x.test, 127.0.0.1' }).run();
  expect(proxy.seen).toMatchObject([{ url: `http://${target.host}/a` }]);
  expect(target.seen).toMatchObject([{ url: '/b' }]);
});

test('a proxy that is no URL is named, but not shown', async () => {
  const { host } = await serve();
  const [{ error }] = (await posting(`https://${host}/`, { HTTPS_PROXY: 'ftp://me:SECRET@' }).run()).lines;
  expect(error).toBe('the proxy in HTTPS_PROXY or HTTP_PROXY is not a URL such as http://proxy:3128');
});

test('an address that takes a second to connect is not given up for the next', async () => {
  const script = `require('http').createServer((_, response) => response.end())
    .listen({ port: 0, host: '127.0.0.1', backlog: 1 }, function () { console.log(this.address().port); })`;
  const server = spawn(process.execPath, ['-e', script]);
  onTestFinished(() => void server.kill('SIGKILL'));
  const port = parseInt(String((await once(server.stdout, 'data'))[0]));
  // While its queue is full, the kernel drops a new connection's first packet, which is sent again a second later.
  server.kill('SIGSTOP');
  for (const socket of [1, 2, 3].map(() => connect(port, '127.0.0.1')))
    onTestFinished(() => void socket.destroy());

  const space = posting({ url: `http://two.test:${port}/`, timeout: '2m' });
  writeFileSync(
    space.path('home/dns.cjs'),
    `require('dns').lookup = (name, options, answer) => {
      require('fs').appendFileSync(process.env.HOME + '/lookups', name);
      process.nextTick(answer, null, ['127.0.0.1', '127.0.0.2'].map((address) => ({ address, family: 4 })));
    };`,
  );
  space.options.env.NODE_OPTIONS = `--require ${space.path('home/dns.cjs')}`;
  const run = space.run();
  await eventually(() => expect(space.tree('home').lookups).toBeDefined());
  await sleep(500);
  server.kill('SIGCONT');
  expect((await run).code).toBe(0);
  expect(space.tree('home').lookups).toBe('two.test');
});
