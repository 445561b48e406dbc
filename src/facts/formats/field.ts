const MAX_LENGTH = 1000;

/** A title, name or the like as one trimmed line, or nothing if it is blank or no text at all. */
export function field(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  const line = value.slice(0, MAX_LENGTH).replace(/[\s\p{Cc}]+/gu, ' ');
  return line.trim().toWellFormed().normalize('NFC') || undefined;
}
