// In a path, a slash that came from a file must not make a folder, and so becomes "_". Where a template looks
// for slashes, they go through its filters as a stand-in, which answers to both "/" and "_".

export const OWN_SLASH = '\ufdd0';

const LOOKS_FOR_SLASH =
  /regex_replace|(?:(?:split|replace|remove)\w*\s*:|[=!]=|contains)\s*(?:'[^']*\/|"[^"]*\/)/;

export function looksForSlashes(source: string): boolean {
  return LOOKS_FOR_SLASH.test(source);
}

export function withSlashesAs<T>(replacement: '/' | '_', value: T): T | string {
  return typeof value === 'string' ? value.replaceAll(OWN_SLASH, replacement) : value;
}

/** What one of Liquid's filters that search gives for a text with stand-ins. Nothing for any other. */
export function searchWithSlashes(
  filter: string,
  value: unknown,
  args: unknown[],
): string | string[] | undefined {
  const [, action, which] = /^(split|replace|remove)(?:_(first|last))?$/.exec(filter) ?? [];
  const [sought, replacement = ''] = args.map(String);
  if (!action || !sought || typeof value !== 'string' || !value.includes(OWN_SLASH)) return undefined;
  const pattern = sought.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/[/_]/g, `[$&${OWN_SLASH}]`);
  if (action === 'split') {
    const parts = value.split(new RegExp(pattern));
    return parts.slice(0, parts.findLastIndex(Boolean) + 1);
  }
  const found = new RegExp(which === 'last' ? `${pattern}(?!.*${pattern})` : pattern, which ? 's' : 'g');
  return value.replace(found, () => (action === 'replace' ? replacement : ''));
}
