import type { Scalar } from 'yaml';
import type { Problem } from './problems.ts';

// What YAML makes of the slips that people really type, and how to mend them.

/** For what comes along with pasted text, and looks right though it is not. A tab is legal in some places, so it is blamed only for an error. */
export function pasteAdvice(
  line: string,
  hasErrors: boolean,
): { column: number; message: string } | undefined {
  if (line.startsWith('```'))
    return { column: 1, message: 'this is the fence of a Markdown code block. Remove the line' };
  const lead = /^[ -]*(?:[\w.]+: *)?/.exec(line)?.[0].length ?? 0;
  if (/[\u00a0\u2000-\u200b\u202f\u3000]/.test(line.charAt(lead))) {
    return {
      column: lead + 1,
      message: 'this is a non-breaking or special space, as copied from a web page. Type a plain one',
    };
  }
  return hasErrors && /^ *\t\s*[^\s#]/.test(line)
    ? { column: line.indexOf('\t') + 1, message: TABS }
    : undefined;
}

/** Rewords a syntax error, going by the line that it is on. */
export function syntaxAdvice(code: string, message: string, line: string): string {
  if (code === 'TAB_AS_INDENT') return TABS;
  if (code === 'BAD_DQ_ESCAPE') return "a backslash is special inside double quotes. Use single quotes: '…'";
  if (code === 'DUPLICATE_KEY') return 'this key is given twice. Keep one, and give it a list';
  if (code === 'MULTIPLE_DOCS') return 'a second YAML document starts here. Remove the "---"';
  if (/[“”‘’„]/.test(line)) return CURLY;
  const unquoted = line.replace(/"[^"]*"|'[^']*'/g, '""');
  const special = /(?:[:\-,] +|[[,])([*>|%@`!&#]|\[[^\]]*\][^\s,\]}])|(\{[{%])/.exec(unquoted);
  if (special)
    return `YAML gives "${special[1]?.[0] ?? special[2] ?? ''}" a meaning of its own; put it in quotes (the whole value)`;
  if (code === 'BLOCK_AS_IMPLICIT_KEY' && /: .*: /.test(unquoted))
    return 'a value holds ": " here; put it in quotes';
  return `this is not valid YAML: ${message.replace(/^\w/, (first) => first.toLowerCase())}. Check the indentation and the quotes`;
}

/** For a scalar that is valid YAML, but is hardly what was meant. */
export function scalarAdvice(
  node: Scalar,
  key: string,
  source: string,
): Pick<Problem, 'message' | 'severity'> | undefined {
  const value = String(node.value);
  if (node.type !== 'PLAIN') return undefined;
  if (/^[“”‘’„«](.*[“”‘’»]|[^“”‘’»]*)$/s.test(value)) return { severity: 'error', message: CURLY };
  const end = node.range?.[1] ?? 0;
  const cut = /^[ \t]?(#[^\s#]+)/.exec(source.slice(end, end + 80))?.[1];
  if (cut) {
    const message = `YAML reads "${cut}" as a comment, so the value is just "${value}". If it belongs to the value, put it in quotes`;
    return { severity: 'warning', message };
  }
  if (
    ['keyword', 'content', 'name', 'path', 'columns', 'ignore', 'mime'].includes(key) &&
    /^[^{]*, /.test(value) &&
    (key !== 'name' || value.includes('*'))
  ) {
    return {
      severity: 'warning',
      message: `this is one value with a comma in it. For several, write [${value}]; for one, put it in quotes`,
    };
  }
  return undefined;
}

const TABS = 'YAML does not allow tabs for indentation. Use spaces';
const CURLY = 'these are curly quotes, which YAML takes as part of the text. Use straight ones: "…"';
