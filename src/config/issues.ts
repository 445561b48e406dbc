import type * as z from 'zod';
import { EMPTY_WHEN } from '../rules/when.ts';
import type { KeyPath, SourceDocument } from './document.ts';
import { problem, type Problem } from './problems.ts';

type Issue = z.core.$ZodIssue;

const SHAPES: Record<string, string> = {
  string: 'a single value',
  array: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

export interface Finding {
  path: KeyPath;
  message: string;
  atKey?: boolean;
}

/** Checks a part of a document. What is wrong goes into `problems`, each at its own line. */
export function parseAt<T>(
  schema: z.ZodType<T>,
  data: unknown,
  document: SourceDocument,
  at: KeyPath,
  problems: Problem[],
): T | undefined {
  const result = schema.safeParse(data, { reportInput: true });
  for (const { path, message, atKey } of findings(result.error?.issues ?? [], at)) {
    const place = document.locate(path, atKey);
    if (!document.hasErrorOn(place.line)) problems.push(problem(place, message));
  }
  return result.data;
}

export function findings(issues: readonly Issue[], at: KeyPath = []): Finding[] {
  const misspelt = issues
    .flatMap((issue) => (issue.code === 'unrecognized_keys' ? [issue.message] : []))
    .join();
  const withUnknownKeys = issues.flatMap(({ code, path }) =>
    code === 'unrecognized_keys' ? path.join() : [],
  );
  return issues.flatMap((issue): Finding[] => {
    const path = [...at, ...issue.path];
    if (issue.code === 'unrecognized_keys') {
      const messages = issue.message.split('\n');
      return issue.keys.map((key, index) => ({
        path: [...path, key],
        message: messages[index] ?? '',
        atKey: true,
      }));
    }
    // What is said of a map as a whole is only an echo of a misspelt key in it.
    if (issue.code === 'custom' && withUnknownKeys.includes(issue.path.join())) return [];
    if (issue.code !== 'invalid_union' && issue.code !== 'invalid_type')
      return [{ path, message: issue.message }];
    // Of the forms that a value may take, the one meant is the one whose shape it has.
    const meant =
      issue.code === 'invalid_union' ? issue.errors.find((branch) => !branch.every(isWrongShape)) : undefined;
    if (meant) return findings(meant, path);
    const key = path.findLast((step) => typeof step === 'string') ?? 'the file';
    if (issue.input === undefined)
      return misspelt.includes(`mean "${key}"`)
        ? []
        : [{ path, message: `"${key}" is missing here. Add it` }];
    if (issue.input === null) {
      return [
        {
          path,
          message:
            key === 'when'
              ? `"when" is empty: ${EMPTY_WHEN}`
              : `"${key}" is empty. Give it a value, or remove it`,
        },
      ];
    }
    const wanted = [...new Set(expected(issue))].join(', or ');
    return [{ path, message: `"${key}" takes ${wanted}; here it has ${shapeOf(issue.input)}` }];
  });
}

function isWrongShape(issue: Issue): boolean {
  if (issue.path.length > 0) return false;
  return (
    issue.code === 'invalid_type' ||
    (issue.code === 'invalid_union' && issue.errors.flat().every(isWrongShape))
  );
}

function expected(issue: Issue): string[] {
  if (issue.code === 'invalid_union') return issue.errors.flat().flatMap(expected);
  return issue.code === 'invalid_type' ? [SHAPES[issue.expected] ?? issue.expected] : [];
}

function shapeOf(value: unknown): string {
  if (typeof value === 'string') return `"${value.slice(0, 60)}"`;
  return Array.isArray(value) ? 'a list' : 'keys with values. If that is meant as text, put it in quotes';
}
