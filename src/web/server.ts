import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Listen } from '../config/settings.ts';
import { createApp } from './app.ts';
import type { Backend } from './backend.ts';
import { Changes } from './changes.ts';
import { indexRecords } from './log.ts';
import { type Tokens, tokensOf } from './token.ts';

export interface Serving {
  /** Without the token. */
  url: string;
  tokens: Tokens;
  close: () => Promise<void>;
}

// Connections must not use up the descriptors that filing needs.
const MOST_CONNECTIONS = 128;
const REQUEST_TIMEOUT_MS = 30_000;
const INDEX_WHEN_QUIET_MS = 2000;
const LOOPBACK_FOR: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export async function serve(backend: Backend, listen: Listen): Promise<Serving> {
  const tokens = tokensOf(backend.engine.config.state);
  const changes = new Changes();
  const respond = getRequestListener(createApp(backend, tokens, changes).fetch);
  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT_MS },
    (request, response) => void respond(request, response),
  );
  server.maxConnections = MOST_CONNECTIONS;
  await once(server.listen(listen), 'listening');
  // A connection that cannot be accepted is no reason for the daemon to end.
  server.on('error', () => undefined);
  const stopIndexing = keepIndexed(backend);
  const stopListening = backend.onChange(changes.note);
  const host = LOOPBACK_FOR[listen.host] ?? listen.host;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    tokens,
    close: async () => {
      stopListening();
      stopIndexing();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

/** At once, and then whenever filing has rested. If that fails, as on a full disk, a search is only slower. */
function keepIndexed({ engine }: Backend): () => void {
  const closing = new AbortController();
  let work = Promise.resolve();
  const index = (): void => {
    work = work.then(() => indexRecords(engine.journal, closing.signal)).catch(() => undefined);
  };
  const timer = setTimeout(index, INDEX_WHEN_QUIET_MS).unref();
  const putOff = (): void => void timer.refresh();
  engine.on('records', putOff);
  index();
  return () => {
    closing.abort();
    clearTimeout(timer);
    engine.off('records', putOff);
  };
}
