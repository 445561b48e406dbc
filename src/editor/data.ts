import { Refusal } from '../text/errors.ts';

/** YAML as the configuration reads it: every scalar is text, and an empty value is null. */
export type Data = string | null | Data[] | Fields;

export interface Fields {
  [key: string]: Data;
}

const DEEPEST = 24;

export function isFields(data: unknown): data is Fields {
  return typeof data === 'object' && data !== null && !Array.isArray(data);
}

/** One value stands for a list of one. */
export function listOf(data: Data | undefined): Data[] {
  return data === undefined || data === null ? [] : Array.isArray(data) ? [...data] : [data];
}

/** From JSON, in which 2024 and true need not be text. */
export function toData(value: unknown, depth = 0): Data {
  if (depth > DEEPEST) throw new Refusal(`the rule is nested deeper than the limit of ${DEEPEST} levels`);
  if (value === null || typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map((item) => toData(item, depth + 1));
  if (!isFields(value)) return JSON.stringify(value);
  if ('<<' in value) throw new Refusal('"<<" cannot be a key in a rule from the page');
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toData(item, depth + 1)]));
}
