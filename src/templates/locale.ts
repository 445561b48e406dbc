import { checked, fail, text } from '../values/schema.ts';

// The name of a month's folder must not depend on who started the program.
const DEFAULT = 'en-US';

let current = DEFAULT;

/** Takes `de`, `pt-BR` and `de_DE.UTF-8` alike. */
export const locale = text.transform(
  checked(
    (written) =>
      tagOf(written) ?? fail(`unknown locale "${written}". Write a language's code, such as de, fr or pt-BR`),
  ),
);

/** Every template that is made during `read` names months and weekdays in that language, if it is one. */
export function inLocale<T>(written: unknown, read: () => T): T {
  const outer = current;
  current = (typeof written === 'string' ? tagOf(written) : undefined) ?? outer;
  try {
    return read();
  } finally {
    current = outer;
  }
}

export function currentLocale(): string {
  return current;
}

function tagOf(written: string): string | undefined {
  try {
    const [tag] = Intl.DateTimeFormat.supportedLocalesOf(written.replace(/[.@].*/, '').replaceAll('_', '-'));
    // Persian would otherwise name the months of another calendar.
    return tag && new Intl.Locale(tag, { calendar: 'gregory' }).toString();
  } catch {
    return undefined;
  }
}
