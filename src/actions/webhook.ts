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
}

export const webhook: Action = {
  key: 'webhook',
  summary: "Post the file's latest record as JSON",
  schema: (context) => {
    const url = text.transform(checked((value) => parseUrl(value, context)));
    const headers = z.record(z.string(), text).transform(checked((given) => parseHeaders(given, context)));
    const long = fields('option', { url, headers: headers.optional(), timeout: duration.optional() });
    return z.union([url.transform((parsed) => ({ url: parsed })), long]).transform((options): Step => ({
      action: 'webhook',
      templates: [],
      // Secrets live in a URL's path, query and user, so only its origin is ever shown.
      plan: () => ({ to: options.url.origin, perform: (call) => deliver(options, call) }),
    }));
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
  { url, headers, timeout = DEFAULT_TIMEOUT_MS }: Options,
  call: EffectCall,
): Promise<number | string> {
  const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const own = { 'user-agent': 'intray', 'content-type': 'application/json', 'idempotency-key': call.key };
  return new Promise((resolve) => {
    const sent = request(url, {
      method: 'POST',
      headers: { ...own, ...headers },
      agent: false,
      signal: call.signal,
    });
    const settle = (answer: number | string): void => {
      clearTimeout(timer);
      resolve(answer);
      sent.destroy();
    };
    const timer = setTimeout(
      settle,
      Math.min(timeout, 2 ** 31 - 1),
      `timed out after ${formatDuration(timeout)}`,
    );
    sent.on('response', ({ statusCode = 0 }) => settle(statusCode));
    sent.on('error', (error) => settle(`cannot be reached (${codeOf(error) ?? error.name})`));
    sent.end(JSON.stringify(call.record));
  });
}
