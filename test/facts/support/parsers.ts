import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import type { ReadOptions } from '../../../src/facts/content.ts';
import type { Limits } from '../../../src/facts/limits.ts';
import { Parsers } from '../../../src/facts/parsers.ts';
import type { ContentFact } from '../../../src/facts/read/index.ts';
import { scratch } from '../../support/tree.ts';

/** Serves a whole test file, so that its process starts only once. */
export const parsers = new Parsers();
afterAll(() => parsers.close());

export function parsersWith(limits: Partial<Limits>) {
  const limited = new Parsers(limits);
  onTestFinished(() => limited.close());
  return limited;
}

export function fileOf(name: string, content: string | Buffer) {
  return join(scratch({ [name]: content }), name);
}

export function read<F extends ContentFact>(
  fact: F,
  name: string,
  content: string | Buffer,
  options: ReadOptions = {},
) {
  return parsers.read(fact, fileOf(name, content), options);
}
