import { isIP } from 'node:net';
import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../config/config.ts';
import { isToken, type Tokens } from './token.ts';

export interface Access {
  Variables: { mayEdit: boolean };
}

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'X-Content-Type-Options': 'nosniff',
  'X-Frame-Options': 'DENY',
  'Referrer-Policy': 'no-referrer',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

export const strictHeaders: MiddlewareHandler = async (context, next) => {
  for (const [name, value] of Object.entries(HEADERS)) context.header(name, value);
  await next();
};

/** Keeps out other sites: by Origin, and by Host those that have pointed a name of theirs at this machine. */
export function ownSiteOnly(settings: () => Config['web']): MiddlewareHandler {
  return async ({ req }, next) => {
    const { listen, hosts = [] } = settings() ?? {};
    const isListed = (url: URL): boolean => hosts.includes(url.hostname) || hosts.includes(url.host);
    const host = parseUrl(`http://${req.header('host') ?? ''}`);
    const isOwn =
      host &&
      (isListed(host) ||
        ['localhost', listen?.host.toLowerCase()].includes(host.hostname) ||
        isIP(host.hostname.replace(/^\[|\]$/g, '')) !== 0);
    if (!isOwn) forbid('the page is not served under this host name. To allow it, add it to "web.hosts"');

    const given = req.header('origin');
    const origin = given === undefined ? host : parseUrl(given);
    // A proxy may have put its own Host in the place of the browser's.
    if (!origin || (origin.host !== host.host && !isListed(origin)))
      forbid('requests from other sites are refused. If this is a proxy of yours, add it to "web.hosts"');
    await next();
  };
}

export function tokenOnly(tokens: Tokens, settings: () => Config['web']): MiddlewareHandler<Access> {
  return async (context, next) => {
    const { req } = context;
    const bearer = /^Bearer +(\S+)$/i.exec(req.header('authorization') ?? '')?.[1];
    const given = bearer ?? (req.method === 'GET' ? req.query('token') : undefined);
    const isEditToken = isToken(given ?? '', tokens.edit);
    if (!isEditToken && !isToken(given ?? '', tokens.plain)) {
      context.header('WWW-Authenticate', 'Bearer');
      throw new HTTPException(401, { message: 'the token is missing or wrong. "intray ui" prints it' });
    }
    context.set('mayEdit', isEditToken || settings()?.edit === true);
    await next();
  };
}

export const editingOnly: MiddlewareHandler<Access> = async (context, next) => {
  requireEditing(context);
  await next();
};

export function requireEditing(context: Pick<Context<Access>, 'var'>): void {
  if (!context.var.mayEdit)
    forbid('editing is off. Open the page with "intray ui --edit", or set "web: { edit: true }"');
}

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

function forbid(message: string): never {
  throw new HTTPException(403, { message });
}
