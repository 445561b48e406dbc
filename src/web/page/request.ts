import type { Problem } from '../../config/problems.ts';
import type { Fields } from '../../editor/data.ts';
import type { Written } from '../../editor/editor.ts';
import type { Form } from '../../editor/form.ts';
import type { Trial } from '../../editor/trial.ts';
import type { ActionRecord } from '../../journal/record.ts';
import type { Explanation } from '../../operations/explain.ts';
import type { Status } from '../../operations/status.ts';
import type { UndoReport } from '../../operations/undo.ts';
import type { About } from '../api.ts';
import type { Presets } from '../editing.ts';
import type { InboxFiles } from '../files.ts';
import type { LogPage } from '../log.ts';
import type { FileFacts, Leftovers } from '../review.ts';
import type { InboxRules } from '../rules.ts';
import type { Period } from '../tallies.ts';
import { currentToken } from './token.ts';

export interface Gets {
  about: About;
  changes: { revision: number };
  files: InboxFiles;
  folders: { folders: string[] };
  log: LogPage;
  presets: Presets;
  review: Leftovers;
  'rules/form': Form;
  'rules/written': Written;
  rules: { inboxes: InboxRules[] };
  status: Status;
  tallies: Period;
}

interface Posts {
  dismiss: { paths: string[] };
  explain: Explanation;
  facts: FileFacts;
  file: { records: ActionRecord[] };
  'inboxes/add': { name: string; file: string };
  pause: unknown;
  preview: Trial;
  resume: unknown;
  retry: { paths: string[] };
  'rules/convert': { rule: Fields; yaml: string };
  'rules/move': unknown;
  'rules/propose': { rule: Fields };
  'rules/remove': unknown;
  'rules/restore': { file: string };
  'rules/save': { name: string; file: string };
  suggest: { folders: string[] };
  undo: UndoReport;
}

const SENT_TOGETHER = 12;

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

/** In parts that fit the largest body that the daemon takes, however long the paths. Gives how many it acted on. */
export async function postPaths(route: 'retry' | 'dismiss', paths: string[]): Promise<number> {
  let count = 0;
  for (let start = 0; start < paths.length; start += SENT_TOGETHER)
    count += (await post(route, { paths: paths.slice(start, start + SENT_TOGETHER) })).paths.length;
  return count;
}

// The address is relative, so that a proxy may serve the page below any path.
async function send<T>(route: string, init: RequestInit): Promise<T> {
  const headers = { Authorization: `Bearer ${currentToken() ?? ''}`, 'Content-Type': 'application/json' };
  const response = await fetch(`api/${route}`, { ...init, headers }).catch(() => {
    throw new RequestError('the daemon does not answer', 0);
  });
  if (response.ok) return (await response.json()) as T;
  const { error, problems } = (await response.json().catch(() => ({}))) as {
    error?: string;
    problems?: Problem[];
  };
  // The lines of a file that was not written would only mislead.
  const told = problems?.map(({ line, message }) =>
    route === 'rules/convert' ? `line ${line}: ${message}` : message,
  );
  throw new RequestError(told?.join('\n') ?? error ?? `the answer was ${response.status}`, response.status);
}
