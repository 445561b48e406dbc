import { Refusal } from '../../text/errors.ts';

/** The values of each key, one to a line. */
export type Settings = Record<string, string[]>;

export const MARK = '# Written by "intray service install", which will write it again.';

/** A shipped file under the mark that makes it ours. Keys that it has are replaced in place, and others added. */
export function fillIn(template: string, sections: Record<string, Settings>): string {
  const [, ...parts] = template.split(/^(?=\[)/m);
  const filled = parts.map((part) => fillSection(part, sections[part.slice(1, part.indexOf(']'))] ?? {}));
  return `${MARK}\n# Make your own changes with "systemctl edit".\n\n${filled.join('\n')}`;
}

/** One word of a list, such as ReadWritePaths or Environment. */
export function word(text: string): string {
  if (/\p{Cc}/u.test(text) || !text.isWellFormed()) {
    throw new Refusal(
      `a unit cannot hold ${JSON.stringify(text)}: it has a line break, a control character or bytes that are not UTF-8. Choose another name.`,
    );
  }
  const literal = text.replaceAll('%', '%%');
  return /^[\w/.:=@+-]+$/.test(text) ? literal : `"${literal.replace(/["\\]/g, '\\$&')}"`;
}

export function commandLine(program: string, ...args: string[]): string {
  if (/["'\\]/.test(program))
    throw new Refusal(`systemd runs no program with a quote or backslash in its path. Move ${program}.`);
  // Variables are expanded in the arguments, but not in the path of the program.
  return [program, ...args.map((arg) => arg.split('$').join('$$'))].map(word).join(' ');
}

function fillSection(section: string, settings: Settings): string {
  const added = new Map(Object.entries(settings));
  const linesOf = (key: string, values: string[]): string[] => values.map((value) => `${key}=${value}`);
  const kept = section
    .trimEnd()
    .split('\n')
    .flatMap((line) => {
      const [key = ''] = line.split('=');
      added.delete(key);
      return settings[key] ? linesOf(key, settings[key]) : line;
    });
  const rest = [...added].flatMap(([key, values]) => linesOf(key, values));
  return [...kept, ...(rest.length > 0 ? ['', ...rest] : []), ''].join('\n');
}
