import type { Fact } from '../fact.ts';
import { COMPOUND_FILE } from '../file/kind.ts';
import type { OpenFile } from '../file/open-file.ts';
import { unreadable } from '../formats/problems.ts';
import { TextBuffer } from '../formats/text-buffer.ts';

const ZIPPED = /officedocument|opendocument|macroenabled|epub|xps|vnd\.apple\.(pages|numbers|keynote)/i;
// These do have words, though none of the readers below can get at them.
const OTHER_TYPES = /msword|ms-(excel|powerpoint|outlook|htmlhelp)|pdf|mobipocket|djvu|indesign|visio/;
const OTHER_EXTENSIONS =
  /^(docm|dot[xm]|ot[tspg]|xl[st][xm]|pp[ts][xm]|pot[xm]|key|wp[dsf]|wri|sx[wci]|hwpx?|lwp|pub|one|vsdx?|mobi|azw3?|kfx|lit|fb2|djvu?|chm|dvi|ps)$/;
const MOST_BYTES_A_CHARACTER = 4;

export const text: Fact<string> = {
  variable: ['text', 'The words of a document'],
  read: async (file) => {
    const buffer = new TextBuffer(file.limits.textLength);
    await add(file, buffer);
    return buffer.reading();
  },
};

async function add(file: OpenFile, text: TextBuffer): Promise<void> {
  const { mime, signature, isText } = file.kind;
  if (mime === 'application/pdf') return (await import('../formats/pdf/text.ts')).addPdf(file, text);
  if (mime === 'message/rfc822') return (await import('../formats/mail/eml.ts')).addMail(file.whole(), text);
  if (signature === 'application/rtf')
    return import('../formats/office/rtf.ts').then(({ addRtf }) => addRtf(file.whole(), text));
  if (signature === COMPOUND_FILE && mime !== 'application/x-msi') {
    return (await import('../formats/office/binary.ts')).addCompound(file, text);
  }
  const isOther = OTHER_TYPES.test(mime) || (OTHER_EXTENSIONS.test(file.extension) && !file.isFolder);
  if (ZIPPED.test(mime) || (signature === 'application/zip' && isOther))
    return (await import('../formats/office/office.ts')).addOffice(file, text);
  if (isOther && !isText) throw unreadable(mime);
  if (isText) return addCharacters(file, mime, text);
  if (mime.startsWith('image/'))
    return (await import('../formats/media/image-text.ts')).addImage(file, signature, text);
  if (mime.startsWith('text/')) throw new Error('it is named as a text file, but its bytes are not text');
}

async function addCharacters(file: OpenFile, mime: string, text: TextBuffer): Promise<void> {
  const { decode } = await import('../formats/decode.ts');
  if (mime === 'text/html' || mime === 'application/xhtml+xml') {
    (await import('../formats/html.ts')).addHtml(decode(file.whole()), text, mime !== 'text/html');
  } else {
    // Two characters more, for a byte-order mark and to learn whether the text goes on.
    text.add(decode(file.bytes(0, (text.limit + 2) * MOST_BYTES_A_CHARACTER)));
  }
}
