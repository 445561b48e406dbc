import { join } from 'node:path';
import { parseConfig } from '../../src/config/load.ts';
import { ConfigError } from '../../src/config/problems.ts';
import { Facts } from '../../src/facts/facts.ts';

export const NOW = Date.parse('2026-06-15T12:00:00Z');

/** A configuration with one inbox, whose `rules` are these lines, from line 4 on. */
export function withRules(lines: string, env = {}, folder = '/config') {
  const text = `inboxes:\n  - path: /inbox\n    rules:\n${lines.replace(/^/gm, '      ')}\n`;
  return parseConfig(join(folder, 'intray.yaml'), text, { HOME: '/home/test', ...env });
}

/** What loading says, as `line:column message`. */
export function problemsOf(load: () => { warnings: unknown[] }) {
  let problems;
  try {
    problems = load().warnings;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    ({ problems } = error);
  }
  return problems.map(({ line, column, severity, message }) => `${line}:${column} ${severity}: ${message}`);
}

/** The facts of an imagined file, with its slow facts given. */
export function fileNamed(
  path: string,
  { readings = {}, event = 'created', arrived = NOW, ...stat } = {},
  config = withRules('- then: leave'),
) {
  const whole = { kind: 'file', size: 10, mtime: NOW, birth: NOW, ...stat };
  const sources = {
    categories: config.categories,
    dateOrder: 'dmy',
    content: async () => ({}),
    sha256: async () => 'hash',
  };
  return new Facts(
    { path: `/inbox/${path}`, root: '/inbox', stat: whole, event, arrived, now: NOW },
    sources,
    readings,
  );
}

/** Tries a `when`, written as YAML, on a file. */
export async function tried(when: string, file: Facts | string) {
  const test = withRules(`- when: ${when}\n  then: leave`).inboxes[0].rules[0].when;
  const facts = typeof file === 'string' ? fileNamed(file) : file;
  return facts.consult(() => {
    const truth = test.holds(facts);
    return { truth, sets: truth === true ? test.capture?.(facts) : undefined };
  });
}
