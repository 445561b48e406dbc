import type { Reading } from '../content.ts';
import { decode } from '../formats/decode.ts';
import { kindOf } from '../formats/kind.ts';
import type { OpenFile } from '../formats/open-file.ts';
import { HEAD_BYTES, layoutOf } from '../formats/table.ts';

export async function readColumns(file: OpenFile): Promise<Reading<string[]>> {
  const { mime, isText } = await kindOf(file);
  const isNamedTable = mime === 'text/csv' || mime === 'text/tab-separated-values';
  // Excel saves "Unicode Text" as .txt, and many a site sends a TSV as .xls.
  if (!isNamedTable && !(isText && /^text\/plain$|ms-excel$/.test(mime))) return {};
  if (!isText) return { unknown: 'it is named as a table, but its bytes are not text' };

  const { body, rows, agreeing, header } = layoutOf(decode(file.bytes(0, HEAD_BYTES)));
  const isRegular = agreeing >= 2 && agreeing >= 0.8 * rows.length;
  if (!isNamedTable && !isRegular) return {};
  if (header) return { value: header.filter(Boolean) };
  return /[^\s,;|"]/.test(body) ? { unknown: 'the table is damaged (its header never ends)' } : {};
}
