import { readFileSync } from 'node:fs';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { ConfigError } from '../config/problems.ts';
import { Barred, Outdated } from '../editor/errors.ts';
import { messageOf, Refusal } from '../text/errors.ts';
import { packageFile } from '../text/package.ts';
import { formatSize } from '../text/units.ts';
import { createApi } from './api.ts';
import type { Backend } from './backend.ts';
import type { Changes } from './changes.ts';
import { editingRoutes } from './editing.ts';
import { ownSiteOnly, strictHeaders, tokenOnly } from './guards.ts';
import { reviewRoutes } from './review.ts';
import type { Tokens } from './token.ts';

const LARGEST_BODY = 64_000;

const ASSETS = [
  ['/', 'index.html', 'text/html'],
  ['/main.js', 'main.js', 'text/javascript'],
  ['/style.css', 'style.css', 'text/css'],
  ['/icon.svg', 'icon.svg', 'image/svg+xml'],
] as const;

export function createApp(backend: Backend, tokens: Tokens, changes: Changes): Hono {
  const { engine } = backend;
  const app = new Hono();
  app.use(
    strictHeaders,
    ownSiteOnly(() => engine.config.web),
  );

  for (const [route, name, type] of ASSETS) {
    // Read now, so that the page still fits this daemon when the package is upgraded under it.
    const text = readFileSync(packageFile(`dist/page/${name}`), 'utf8');
    app.get(route, (context) => context.body(text, 200, { 'Content-Type': `${type}; charset=utf-8` }));
  }
  app.get('/healthz', (context) => {
    const unreadable = [...engine.watchers.values()].filter(({ problem }) => problem !== undefined);
    return unreadable.length === 0
      ? context.json({ status: 'ok' })
      : context.json({ status: 'unhealthy', unreadable: unreadable.map(({ inbox }) => inbox.name) }, 503);
  });
  app.get('/metrics', async (context) =>
    context.body(await backend.metrics(), 200, {
      'Content-Type': 'text/plain; version=0.0.4; charset=utf-8',
    }),
  );

  app.use(
    '/api/*',
    tokenOnly(tokens, () => engine.config.web),
    bodyLimit({
      maxSize: LARGEST_BODY,
      onError: (context) => context.json({ error: `the body is over ${formatSize(LARGEST_BODY)}` }, 413),
    }),
  );
  for (const routes of [createApi(backend, changes), reviewRoutes(backend), editingRoutes(backend)])
    app.route('/api', routes);

  app.notFound((context) => context.json({ error: 'there is no such route' }, 404));
  app.onError((error, context) => {
    if (error instanceof HTTPException) return context.json({ error: error.message }, error.status);
    if (error instanceof ConfigError)
      return context.json({ error: error.message, problems: error.problems }, 400);
    if (error instanceof Barred) return context.json({ error: error.message }, 403);
    if (error instanceof Outdated) return context.json({ error: error.message }, 409);
    // A message may name a file, which the open routes never do.
    const message = context.req.path.startsWith('/api/') ? messageOf(error) : 'the daemon cannot answer';
    return context.json({ error: message }, error instanceof Refusal ? 400 : 500);
  });
  return app;
}
