import type { Explanation } from '../../operations/explain.ts';
import type { Status } from '../../operations/status.ts';
import type { UndoReport } from '../../operations/undo.ts';
import type { About } from '../api.ts';
import type { InboxFiles } from '../files.ts';
import type { LogPage } from '../log.ts';
import type { InboxRules } from '../rules.ts';
import type { Period } from '../tallies.ts';
import { currentToken } from './token.ts';

export interface Gets {
  about: About;
  changes: { revision: number };
  files: InboxFiles;
  log: LogPage;
  rules: { inboxes: InboxRules[] };
  status: Status;
  tallies: Period;
}

interface Posts {
  explain: Explanation;
  pause: unknown;
  resume: unknown;
  retry: { paths: string[] };
  undo: UndoReport;
}

export type Query = Record<string, string | number | undefined>;

export class RequestError extends Error {
  constructor(
    message: string,
    /** 0 if there was no answer. */
    readonly status: number,
  ) {
    super(message);
  }
}

export function get<K extends keyof Gets>(
  route: K,
  query: Query = {},
  signal?: AbortSignal,
): Promise<Gets[K]> {
  const given = Object.entries(query).flatMap(([key, value = '']) =>
    value === '' ? [] : [[key, `${value}`]],
  );
  return send(given.length > 0 ? `${route}?${new URLSearchParams(given).toString()}` : route, { signal });
}

export function post<K extends keyof Posts>(route: K, body: object, signal?: AbortSignal): Promise<Posts[K]> {
  return send(route, { method: 'POST', body: JSON.stringify(body), signal });
}

// The address is relative, so that a proxy may serve the page below any path.
async function send<T>(route: string, init: RequestInit): Promise<T> {
  const headers = { Authorization: `Bearer ${currentToken() ?? ''}`, 'Content-Type': 'application/json' };
  const response = await fetch(`api/${route}`, { ...init, headers }).catch(() => {
    throw new RequestError('the daemon does not answer', 0);
  });
  if (response.ok) return (await response.json()) as T;
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  throw new RequestError(error ?? `the answer was ${response.status}`, response.status);
}
