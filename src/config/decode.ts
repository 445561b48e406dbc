import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { fromBytes } from '../text/bytes.ts';
import { markedEncoding } from '../text/unicode.ts';
import { ConfigError, problem } from './problems.ts';

const LARGEST_FILE_BYTES = 1_000_000;

/** The text of a configuration or rule file, however an editor saved it. */
export function readSource(file: string): string {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size > LARGEST_FILE_BYTES)
    refuse(file, '', 'this file is over the limit of 1 MB. Split it, and include the parts');
  const bytes = readFileSync(file);
  const encoding = markedEncoding(bytes) ?? 'utf-8';
  if (encoding.startsWith('utf-32')) refuse(file, '', 'this file is UTF-32. Save it as UTF-8');
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const text = fromBytes(bytes);
    // Which code page it is in cannot be told, and a wrong guess would quietly change a keyword.
    refuse(
      file,
      text.slice(0, text.search(/\p{Cs}/u)),
      'this is not UTF-8; it may be Latin-1 or Windows-1252. Save the file as UTF-8',
    );
  }
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
  const control = text.search(/(?![\t\n])[\p{Cc}\ufeff]/u);
  if (control !== -1)
    refuse(
      file,
      text.slice(0, control),
      'there is an invisible control character here. Remove it, and save the file as UTF-8',
    );
  return text;
}

function refuse(file: string, before: string, message: string): never {
  const lines = before.split('\n');
  throw new ConfigError([
    problem({ file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 }, message),
  ]);
}
