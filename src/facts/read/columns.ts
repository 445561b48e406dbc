import type { Fact } from '../fact.ts';

/** The headers of a CSV or TSV. */
export const columns: Fact<string[]> = {
  read: async (file) => {
    const { mime, isText } = file.kind;
    const isNamedTable = mime === 'text/csv' || mime === 'text/tab-separated-values';
    // Excel saves "Unicode Text" as .txt, and many a site sends a TSV as .xls.
    if (!isNamedTable && !(isText && /^text\/plain$|ms-excel$/.test(mime))) return {};
    if (!isText) return { unknown: 'it is named as a table, but its bytes are not text' };

    const { decode } = await import('../formats/decode.ts');
    const { HEAD_BYTES, layoutOf } = await import('../formats/table.ts');
    const { body, rows, agreeing, header } = layoutOf(decode(file.bytes(0, HEAD_BYTES)));
    const isRegular = agreeing >= 2 && agreeing >= 0.8 * rows.length;
    if (!isNamedTable && !isRegular) return {};
    if (header) return { value: header.filter(Boolean) };
    return /[^\s,;|"]/.test(body) ? { unknown: 'the table is damaged (its header never ends)' } : {};
  },
};
