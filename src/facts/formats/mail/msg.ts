import { decompressRTF } from '@kenjiuno/decompressrtf';
import type * as Library from '@kenjiuno/msgreader';
import { loadNow } from '../../../text/package.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { decode } from '../decode.ts';
import { addHtml } from '../html.ts';
import { addRtf } from '../office/rtf.ts';
import { damaged } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';

type Reader = new (bytes: DataView) => {
  parserConfig?: Library.ParserConfig;
  getFileData: () => Library.FieldsData;
};

/** A mail as Outlook saves it. */
export function readMessage(file: OpenFile): Library.FieldsData {
  const { buffer, byteOffset, length } = file.whole();
  const parse = (ansiEncoding?: string): Library.FieldsData => {
    const reader = new (loadNow('@kenjiuno/msgreader') as { default: Reader }).default(
      new DataView(buffer, byteOffset, length),
    );
    reader.parserConfig = { ansiEncoding };
    const message = reader.getFileData();
    if (message.error) throw new Error(message.error);
    return message;
  };
  try {
    // Old mails are not in Unicode, and say only inside which code page they use.
    const message = parse('cp1252');
    const page = message.messageCodepage ?? message.internetCodepage ?? 1252;
    return /^(125[013-8]|874|9(32|36|49|50))$/.test(String(page)) ? parse(`cp${page}`) : message;
  } catch (error) {
    throw damaged('mail', error);
  }
}

/** The subject, the body and the names of the attachments. */
export function addMessage(file: OpenFile, text: TextBuffer): void {
  const { subject = '', body, bodyHtml, html, compressedRtf, attachments = [] } = readMessage(file);
  text.add(`${subject}\n`);
  if (body?.trim()) text.add(body);
  else if (bodyHtml ?? html) addHtml(bodyHtml ?? decode(Buffer.from(html ?? [])), text);
  else if (compressedRtf) addRtf(Buffer.from(decompressRTF([...compressedRtf])), text);
  for (const { fileName, fileNameShort, name } of attachments)
    text.add(`\n${fileName ?? fileNameShort ?? name ?? ''}`);
}
