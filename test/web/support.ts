import { once } from 'node:events';
import { request } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { workspace } from '../support/intray.ts';
import type { Tree } from '../support/tree.ts';

export const ANY_PORT = { web: { listen: '127.0.0.1:0' } };

interface Sending {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

/** A workspace whose daemon runs, with its page on a free port. */
export async function served(inbox: object, files: Tree = {}, top: object = ANY_PORT) {
  const space = workspace(inbox, files, top);
  const daemon = await space.watch();
  return { ...space, daemon, ...clientOf((await space.cli('ui')).stdout.trim()) };
}

/** As `served`, with the token for editing. `plain` has the other one. */
export async function editable(...settings: Parameters<typeof served>) {
  const plain = await served(...settings);
  return { ...plain, plain, ...clientOf((await plain.cli('ui', '--edit')).stdout.trim()) };
}

/** For a link that `intray ui` printed. */
export function clientOf(link: string) {
  const { origin, searchParams } = new URL(link);
  const token = searchParams.get('token') ?? '';
  const headers = { authorization: `Bearer ${token}` };
  // Unlike fetch, this can set Host, and leaves the path as it is written.
  const send = async (path: string, { body, ...options }: Sending = {}) => {
    const [response] = await once(request(origin, { path, agent: false, ...options }).end(body), 'response');
    const content = await text(response);
    const json = response.headers['content-type']?.includes('json') ? JSON.parse(content) : undefined;
    return { status: response.statusCode, headers: response.headers, text: content, json };
  };
  return {
    link,
    origin,
    token,
    send,
    get: (route: string) => send(`/api/${route}`, { headers }),
    post: (route: string, body: object | string) =>
      send(`/api/${route}`, {
        method: 'POST',
        headers,
        body: typeof body === 'string' ? body : JSON.stringify(body),
      }),
  };
}

/** Holds a port of the loopback address, unless something else does already. */
export async function occupy(wanted = 0) {
  const server = createServer().listen(wanted, '127.0.0.1');
  const release = () => new Promise((resolve) => server.close(resolve));
  onTestFinished(async () => void (await release()));
  await once(server, 'listening').catch(() => undefined);
  return { port: (server.address() as AddressInfo | null)?.port ?? wanted, release };
}
