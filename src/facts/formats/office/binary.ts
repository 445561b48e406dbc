import type * as SheetJs from '@e965/xlsx';
import { messageOf } from '../../../text/errors.ts';
import { loadNow } from '../../../text/package.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged, Locked, unreadable } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';
import { shownNumber } from './workbook.ts';

interface Compound {
  read: (bytes: Buffer, options: { type: 'buffer' }) => unknown;
  find: (file: unknown, path: string) => { content: Uint8Array } | null;
}

const WORD_PARTS = [
  'Body',
  'Textboxes',
  'Headers',
  'Footers',
  'Footnotes',
  'Endnotes',
  'Annotations',
] as const;
type WordExtractor = new () => {
  extract: (
    reader: unknown,
  ) => Promise<Record<`get${(typeof WORD_PARTS)[number]}`, (options: object) => string>>;
  writeCharacterProperties: (stream: Buffer, table: Buffer) => void;
};

const [TEXT_BOX, CONTINUED] = [0x1b6, 0x3c];
const WORD_97 = 0xc0;
const WORD_HEADER_BYTES = 1024;
const IS_ENCRYPTED = 0x100;
const LOCKED_PRESENTATION = 0xf3d1c4df;
const [MASTER, LATER_RECORDS, WIDE_TEXT, NARROW_TEXT, COMMENT, STRING] = [
  0x3f8, 0x138b, 0xfa0, 0xfa8, 0x2ee0, 0xfba,
];

// Its CommonJS build comes with the code pages of old files.
const sheetJs = (): typeof SheetJs => loadNow('@e965/xlsx') as typeof SheetJs;

/** The text of an Office file from before 2007, or an Outlook mail, told apart by the streams that it has. */
export async function addCompound(file: OpenFile, text: TextBuffer): Promise<void> {
  const bytes = file.whole();
  const { read, find } = sheetJs().CFB as Compound;
  const compound = await attempt(() => read(bytes, { type: 'buffer' }));
  const stream = (name: string): Buffer | undefined => {
    const content = find(compound, `/${name}`)?.content;
    return content && Buffer.from(content);
  };
  const [word, slides] = [stream('WordDocument'), stream('PowerPoint Document')];
  const sheets = stream('Workbook') ?? stream('Book');
  if (stream('EncryptedPackage')) throw new Locked('document');
  if (word) return addWord(bytes, word, text);
  if (sheets) return addBinaryWorkbook(bytes, text, sheets);
  if (stream('__properties_version1.0'))
    return import('../mail/msg.ts').then(({ addMessage }) => addMessage(file, text));
  if (!slides) throw unreadable(file.kind.mime);
  if ((await attempt(() => stream('Current User')?.readUInt32LE(12))) === LOCKED_PRESENTATION)
    throw new Locked('document');
  await attempt(() => addSlides(slides, text));
}

/** As for .xlsx: the names of the sheets, then their cells row by row, with their comments. */
export async function addBinaryWorkbook(bytes: Buffer, text: TextBuffer, xlsRecords?: Buffer): Promise<void> {
  const { read, SSF } = sheetJs() as Pick<typeof SheetJs, 'read'> & {
    SSF: { is_date: (format: unknown) => boolean };
  };
  const book = await attempt(() =>
    read(bytes, { dense: true, cellNF: true, cellText: false, cellFormula: false }),
  );
  // The names in files from test versions of Excel 2007 come out as rubbish.
  for (const name of book.SheetNames) if (!/\p{Cc}/u.test(name)) text.add(`${name}\n`);
  for (const sheet of Object.values(book.Sheets)) {
    // The rows have holes, which forEach passes over.
    sheet['!data']?.forEach((row) => {
      row.forEach(({ t: type, v: value = '', z: format = '', c: comments = [] }) => {
        const isNumber = type === 'n' && typeof value === 'number';
        if (isNumber) text.add(shownNumber(value, SSF.is_date(format), book.Workbook?.WBProps?.date1904));
        else if (type !== 'e') text.add(String(value));
        for (const comment of xlsRecords ? [] : comments) text.add(`\t${comment.t}`);
        text.separate('\t');
      });
      text.separate('\n');
    });
  }
  if (xlsRecords) addTextBoxes(xlsRecords, text);
}

/** The library passes over these. A box or a comment is one record, with its text in those that continue it. */
function addTextBoxes(records: Buffer, text: TextBuffer): void {
  for (let at = 0, left = 0; at + 4 <= records.length;) {
    const type = records.readUInt16LE(at);
    const body = records.subarray(at + 4, (at += 4 + records.readUInt16LE(at + 2)));
    const piece =
      type === CONTINUED && left > 0 ? body.toString(body[0] ? 'utf16le' : 'latin1', 1).slice(0, left) : '';
    left = type === TEXT_BOX && body.length >= 12 ? body.readUInt16LE(10) : piece ? left - piece.length : 0;
    text.add(piece && left === 0 ? `${piece}\n` : piece);
  }
}

async function addWord(bytes: Buffer, header: Buffer, text: TextBuffer): Promise<void> {
  if (header.length < 12 || header.readUInt16LE(2) < WORD_97) throw unreadable('Word 95 or older');
  if (header.readUInt16LE(10) & IS_ENCRYPTED) throw new Locked('document');
  const extractor = new (loadNow('word-extractor/lib/word-ole-extractor') as WordExtractor)();
  const strikeDeleted = extractor.writeCharacterProperties.bind(extractor);
  extractor.writeCharacterProperties = (stream, table) => strikeDeleted(withoutLookalikes(stream), table);
  const Reader = loadNow('word-extractor/lib/buffer-reader') as new (bytes: Buffer) => unknown;
  const document = await attempt(() => extractor.extract(new Reader(bytes)));
  for (const part of WORD_PARTS) {
    text.add(document[`get${part}`]({ filterUnicode: false, includeFooters: false }));
    text.separate('\n');
  }
}

/** The library compares too few bits, and takes the codes for letter spacing and a colour to mean "deleted". */
function withoutLookalikes(stream: Buffer): Buffer {
  const copy = Buffer.from(stream);
  for (const code of [Buffer.of(0x40, 0x88), Buffer.of(0x60, 0x4a)])
    for (let at = WORD_HEADER_BYTES; (at = copy.indexOf(code, at)) !== -1;) copy[at] = code.readUInt8() + 1;
  return copy;
}

/** A presentation is a tree of records, each with a header of 8 bytes: flags, type and length. */
function addSlides(records: Buffer, text: TextBuffer, parent = 0): void {
  for (let at = 0; at + 8 <= records.length;) {
    const [flags, type] = [records.readUInt16LE(at), records.readUInt16LE(at + 2)];
    const body = records.subarray(at + 8, (at += 8 + records.readUInt32LE(at + 4)));
    const isComment = parent === COMMENT && type === STRING && flags >> 4 === 1;
    if (type === WIDE_TEXT || type === NARROW_TEXT || isComment) {
      const words = body.toString(type === NARROW_TEXT ? 'latin1' : 'utf16le');
      // A lone star stands for a field, such as the number of the slide.
      if (words !== '*') text.add(words.replaceAll('\v', '\n'));
      text.separate('\n');
    } else if (((flags & 0xf) === 0xf || type === LATER_RECORDS) && type !== MASTER)
      addSlides(body, text, type);
  }
}

async function attempt<T>(read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw /password|encrypt/i.test(messageOf(error)) ? new Locked('document') : damaged('document', error);
  }
}
