import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Loads a dependency at the moment of need, where `await import()` cannot be used. */
export const loadNow: (name: string) => unknown = createRequire(import.meta.url);

/** A file that ships with intray, by its path from the package's root. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('#package')), path);
}

export function packageVersion(): string {
  return (loadNow('#package') as { version: string }).version;
}
