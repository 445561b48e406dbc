import { DAY } from '../../../text/units.ts';
import type { TextBuffer } from '../text-buffer.ts';
import { visitXml } from '../xml.ts';
import type { ZipPackage } from './zip-package.ts';

const BUILT_IN_DATE_FORMATS = ['14', '15', '16', '17', '22'];
// Phonetic hints repeat Japanese words in another script.
const HINTS = ['rPh'];

/** The names of an Excel file's sheets, then their cells, row by row. Dates come as 2023-03-20. */
export async function addWorkbook(zip: ZipPackage, text: TextBuffer): Promise<void> {
  let isFrom1904 = false;
  await visitXml(zip.read('xl/workbook.xml'), text, {
    open: (name, attributes) => {
      if (name === 'sheet') text.add(`${attributes.name ?? ''}\n`);
      if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) isFrom1904 = true;
    },
  });
  const strings = await sharedStrings(zip, text);
  const isDateStyle = await dateStyles(zip, text);
  const shown = (value: string, type = 'n', style = '0'): string => {
    if (value === '') return '';
    if (type === 's') return strings[Number(value)] ?? '';
    const number = Number(value);
    if (type !== 'n' || Number.isNaN(number)) return value;
    return shownNumber(number, isDateStyle[Number(style)], isFrom1904);
  };
  for (const sheet of zip.parts(/^xl\/worksheets\/[^/]+\.xml$/)) {
    let cell: Partial<Record<string, string>> = {};
    let value = '';
    await visitXml(zip.read(sheet), text, {
      skip: HINTS,
      open: (name, attributes) => {
        if (name === 'c') [cell, value] = [attributes, ''];
      },
      text: (piece, parent) => {
        if (parent === 'v' || parent === 't') value += piece;
      },
      close: (name) => {
        if (name === 'c') text.add(shown(value, cell.t, cell.s).replaceAll('_x000D_', ''));
        if (name === 'c' || name === 'row') text.separate(name === 'c' ? '\t' : '\n');
      },
    });
  }
}

export function shownNumber(number: number, isDate = false, isFrom1904 = false): string {
  const dayZero = isFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30);
  // Excel stores 17 digits and shows 15: 279.84 is kept as 279.83999999999997.
  return isDate && number >= 1 && number < 1e6
    ? new Date(dayZero + number * DAY).toISOString().slice(0, 10)
    : String(Number(number.toPrecision(15)));
}

async function sharedStrings(zip: ZipPackage, text: TextBuffer): Promise<string[]> {
  const strings: string[] = [];
  let current = '';
  for (const part of zip.parts(/^xl\/sharedStrings\.xml$/i)) {
    await visitXml(zip.read(part), text, {
      skip: HINTS,
      text: (piece, parent) => {
        if (parent === 't') current += piece;
      },
      close: (name) => {
        if (name !== 'si') return;
        strings.push(current);
        current = '';
      },
    });
  }
  return strings;
}

/** A date is stored as a count of days; only the cell's style says that it is one. */
async function dateStyles(zip: ZipPackage, text: TextBuffer): Promise<boolean[]> {
  const formats = new Set(BUILT_IN_DATE_FORMATS);
  const styles: boolean[] = [];
  for (const part of zip.parts(/^xl\/styles\.xml$/)) {
    await visitXml(zip.read(part), text, {
      skip: ['cellStyleXfs', 'dxfs'],
      open: (name, { numFmtId = '', formatCode = '' }) => {
        if (name === 'xf') styles.push(formats.has(numFmtId));
        const code = formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, '');
        if (name === 'numFmt' && /[dy]/i.test(code)) formats.add(numFmtId);
      },
    });
  }
  return styles;
}
