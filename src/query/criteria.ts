import { SourceDocument } from '../config/document.ts';
import { findings, parseAt } from '../config/issues.ts';
import { ConfigError, problem, type Problem, tidy } from '../config/problems.ts';
import type { Test } from '../rules/condition.ts';
import { allOf } from '../rules/conditions/logic.ts';
import { usesCondition, whenSchema } from '../rules/when.ts';
import { Refusal } from '../text/errors.ts';
import type { ReadContext } from '../values/context.ts';

const LIST_OR_MAP = /^\s*[[{]/;

/** For each flag that is a condition of the same name, the values that are YAML. Any other is plain text. */
const CONDITION_FLAGS = {
  // A bracket also opens a class of characters, in a glob and in a regular expression.
  name: /^\[(.*, .*|".*"|'.*')\]$/s,
  regex: /^\[("[^"]+"(, *"[^"]+")*|'[^']+'(, *'[^']+')*)\]$/,
  extension: LIST_OR_MAP,
  category: LIST_OR_MAP,
  keyword: LIST_OR_MAP,
  content: LIST_OR_MAP,
  size: LIST_OR_MAP,
};

export type Criteria = Partial<
  Record<keyof typeof CONDITION_FLAGS | 'when', string[]> & Record<'older' | 'newer', string>
>;

const INBOX_ONLY = {
  like: 'Use "intray learn" to find the files that look misfiled',
  arrived: 'Use "modified" or "created"',
  event: 'Leave it out',
  duplicate: '"intray dupes" finds copies in any folder',
};

/** The flags of a search as one test, which holds for every file if there are none. Throws a Refusal. */
export function readCriteria(criteria: Criteria, context: ReadContext): { test: Test; warnings: Problem[] } {
  const schema = whenSchema(context);
  const warnings: Problem[] = [];

  const readYaml = (flag: string, text: string): SourceDocument => {
    const document = new SourceDocument(`--${flag}`, text);
    if (document.problems.some(({ severity }) => severity === 'error'))
      throw new ConfigError(tidy(document.problems));
    warnings.push(...document.problems);
    return document;
  };
  const readFlag = (flag: string, condition: object): Test => {
    const { data, error } = schema.safeParse(condition, { reportInput: true });
    if (data) return data;
    const lines = findings(error.issues).map(({ message }) => `--${flag}  ${message}`);
    throw new Refusal(lines.join('\n'));
  };
  const readWhen = (text: string): Test => {
    const document = readYaml('when', text);
    const problems: Problem[] = [];
    if (typeof document.data !== 'object' || !document.data || Array.isArray(document.data))
      throw new Refusal(`--when  write conditions as keys with values, such as "{ mime: image/* }"`);
    const test = parseAt(schema, document.data, document, [], problems);
    if (!test) throw new ConfigError(tidy(problems));
    return test;
  };

  const tests = (criteria.when ?? []).map(readWhen);
  for (const [flag, yaml] of Object.entries(CONDITION_FLAGS)) {
    const values = criteria[flag as keyof typeof CONDITION_FLAGS]?.flatMap((text) =>
      yaml.test(text) ? readYaml(flag, text).data : text,
    );
    if (values) tests.push(readFlag(flag, { [flag]: values.length === 1 ? values[0] : values }));
  }
  for (const flag of ['keyword', 'content'] as const) {
    if (!criteria[flag]?.some((text) => text.includes(',') && !LIST_OR_MAP.test(text))) continue;
    const message = 'this is one phrase with a comma in it. For several words, repeat the flag';
    warnings.push(problem({ file: `--${flag}`, line: 1, column: 1 }, message, 'warning'));
  }
  for (const flag of ['older', 'newer'] as const) {
    if (criteria[flag] !== undefined) tests.push(readFlag(flag, { modified: { [flag]: criteria[flag] } }));
  }

  const test = { ...allOf(tests), key: 'all' };
  for (const [key, advice] of Object.entries(INBOX_ONLY)) {
    if (usesCondition(test, key))
      throw new Refusal(`--when  "${key}" is known only for the files of an inbox. ${advice}`);
  }
  return { test, warnings };
}
