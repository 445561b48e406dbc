import { compileRegex } from '../values/regex.ts';
import { fail } from '../values/schema.ts';
import { withSlashesAs } from './slashes.ts';

const REFERENCE = /\$\$|[$\\](\d)|\$<(\w+)>/g;

/** Replaces every match. In the replacement, `$1` or `\1` is a group, `$<year>` a named one, and `$$` a dollar sign. */
export function regexReplacer(source: string, replacement: string): (text: string) => string {
  const { groups, spans } = compileRegex(source);
  for (const [reference, number, name = number] of replacement.matchAll(REFERENCE))
    if (name !== undefined && !groups.includes(name)) fail(`/${source}/ has no group for ${reference}`);

  return (given) => {
    const text = given.normalize('NFC');
    let [result, reached] = ['', 0];
    // The pieces are cut from the text itself, so that its own slashes stay stand-ins.
    for (const match of spans(withSlashesAs('/', text))) {
      const [start = 0, end = 0] = match[0] ?? [];
      const filled = replacement.replace(REFERENCE, (_, number?: string, name = number) =>
        name === undefined ? '$' : text.slice(...(match[name as string] ?? [0, 0])),
      );
      result += text.slice(reached, start) + filled;
      reached = end;
    }
    return result + text.slice(reached);
  };
}
