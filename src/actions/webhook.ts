import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { codeOf } from '../text/errors.ts';
import { formatDuration } from '../text/units.ts';
import { expandVariables, type ReadContext } from '../values/context.ts';
import { checked, duration, fail, fields, text } from '../values/schema.ts';
import type { Action, EffectCall, Step } from './action.ts';

const DEFAULT_TIMEOUT_MS = 10_000;
// A hiccup is ridden out here. A longer outage is left to the file's own retries.
const PAUSES_MS = [250, 1000];

interface Options {
  url: URL;
  headers?: Record<string, string>;
  timeout?: number;
  proxy: string;
  noProxy: string;
}

export const webhook: Action = {
  key: 'webhook',
  summary: "Post the file's latest record as JSON",
  schema: (context) => {
    const url = text.transform(checked((value) => parseUrl(value, context)));
    const headers = z.record(z.string(), text).transform(checked((given) => parseHeaders(given, context)));
    const long = fields('option', { url, headers: headers.optional(), timeout: duration.optional() });
    return z.union([url.transform((parsed) => ({ url: parsed })), long]).transform((given): Step => {
      const options = { ...given, ...proxyFor(given.url, context) };
      return {
        action: 'webhook',
        templates: [],
        // Secrets live in a URL's path, query and user, so only its origin is ever shown.
        plan: () => ({ to: options.url.origin, perform: (call) => deliver(options, call) }),
      };
    });
  },
};

function parseUrl(value: string, { env }: ReadContext): URL {
  if (value.includes('{{'))
    fail('the URL of a webhook is not a template. The record that it posts holds the facts');
  const expanded = expandVariables(value, env);
  const url = URL.canParse(expanded) ? new URL(expanded) : undefined;
  return url && /^https?:$/.test(url.protocol)
    ? url
    : fail('this is not a URL that starts with http:// or https://');
}

function parseHeaders(given: Record<string, string>, { env }: ReadContext): Record<string, string> {
  const headers = Object.entries(given).map(([name, written]) => {
    const value = expandVariables(written, env);
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) fail(`"${name}" cannot be the name of a header`);
    if (/[^\t -~]/.test(value)) fail(`the header ${name} may hold only printable ASCII`);
    return [name.toLowerCase(), value] as const;
  });
  return Object.fromEntries(headers);
}

/** Read with the configuration, so that "service install" sees which variables the service needs. */
function proxyFor({ protocol }: URL, { env }: ReadContext): Pick<Options, 'proxy' | 'noProxy'> {
  const read = (name: string): string => env[name] ?? env[name.toUpperCase()] ?? '';
  const proxy = read(protocol === 'https:' ? 'https_proxy' : 'http_proxy');
  return { proxy, noProxy: proxy && read('no_proxy') };
}

async function deliver(options: Options, call: EffectCall): Promise<void> {
  for (let tries = 0; ; tries++) {
    const answer = await post(options, call);
    if (typeof answer === 'number' && answer >= 200 && answer < 300) return;
    call.signal.throwIfAborted();
    const mayPass = typeof answer === 'string' || answer >= 500 || answer === 408 || answer === 429;
    const pause = mayPass ? PAUSES_MS[tries] : undefined;
    if (pause === undefined) {
      throw new Error(
        `the webhook at ${options.url.origin} ${typeof answer === 'string' ? answer : `answered ${answer}`}`,
      );
    }
    await sleep(pause, undefined, { signal: call.signal });
  }
}

/** The status, or why there was none. A redirect is not followed, as it would carry the headers elsewhere. */
async function post(
  { url, headers, proxy, noProxy, timeout = DEFAULT_TIMEOUT_MS }: Options,
  call: EffectCall,
): Promise<number | string> {
  const { EnvHttpProxyAgent, request } = await import('undici');
  const limit = Math.min(timeout, 2 ** 31 - 1);
  // Node leaves an address for the host's next one after 250 ms, which a distant server cannot meet.
  const connect = { timeout: limit, autoSelectFamilyAttemptTimeout: Math.max(250, Math.ceil(limit / 4)) };
  const via = proxy && proxyUrl(proxy);
  const dispatcher = new EnvHttpProxyAgent({
    ...{ httpProxy: via, httpsProxy: via, noProxy, proxyTunnel: false },
    ...{ connect, proxyTls: connect, headersTimeout: 0 },
  });
  const own = { 'user-agent': 'intray', 'content-type': 'application/json', 'idempotency-key': call.key };
  const done = new AbortController();
  try {
    return await Promise.race([
      request(url, {
        method: 'POST',
        headers: { ...own, ...authorization(url), ...headers },
        body: JSON.stringify(call.record),
        dispatcher,
      }).then(({ statusCode, body }) => (body.on('error', () => undefined), statusCode)),
      sleep(limit, `timed out after ${formatDuration(timeout)}`, {
        signal: AbortSignal.any([call.signal, done.signal]),
      }),
    ]);
  } catch (error) {
    return `cannot be reached (${causeOf(error as Error)})`;
  } finally {
    done.abort();
    void dispatcher.destroy();
  }
}

function causeOf(error: Error): string {
  const code = codeOf(error) ?? error.name;
  // undici's own codes say little, and its messages hold no part of the URL.
  return code.startsWith('UND_') ? error.message : code;
}

function proxyUrl(value: string): string {
  const whole = value.includes('://') ? value : `http://${value}`;
  if (!URL.canParse(whole) || !/^(https?|socks5?):/i.test(whole))
    throw new Error('the proxy in HTTPS_PROXY or HTTP_PROXY is not a URL such as http://proxy:3128');
  const url = new URL(whole);
  for (const part of ['username', 'password'] as const) url[part] = encodeURIComponent(decode(url[part]));
  return url.href;
}

function authorization({ username, password }: URL): Record<string, string> {
  const pair = `${decode(username)}:${decode(password)}`;
  return pair === ':' ? {} : { authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
}

/** A % that begins no character's escape stands for itself. */
function decode(part: string): string {
  return part.replace(/%[0-7][\da-f]|%[c-f][\da-f](%[89ab][\da-f])+/gi, (escape) => {
    try {
      return decodeURIComponent(escape);
    } catch {
      return escape;
    }
  });
}
