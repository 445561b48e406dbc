import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import PostalMime, { type Email } from 'postal-mime';
import { markedEncoding } from '../../../text/unicode.ts';
import { decode } from '../decode.ts';
import { addHtml } from '../html.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';

const HEADER_BYTES = 1024 * 1024;

export function mailHeaders(file: OpenFile): Promise<Email> {
  return parse(split(file.bytes(0, HEADER_BYTES)).headers);
}

/** The subject, the body and the names of the attachments. */
export async function addMail(bytes: Buffer, text: TextBuffer): Promise<void> {
  const { headers, body } = split(bytes);
  // Old programs write their code page as it is, and do not name it.
  const isBare = !isUtf8(body) && !/charset|multipart/i.test(headers.toString());
  const mail = await parse(Buffer.concat([headers, isBare ? Buffer.from(decode(body)) : body]));
  text.add(`${repaired(mail.subject)}\n`);
  // The plain part beside an HTML one may say no more than "open this in a browser".
  text.add(`${repaired(mail.text)}\n`);
  addHtml(repaired(mail.html), text);
  for (const { filename } of mail.attachments) if (filename) text.add(`\n${repaired(filename)}`);
}

/** Some releases of Node decode Windows-1252 as Latin-1, which turns € and curly quotes into controls. */
export function repaired(text = ''): string {
  return text.replace(/[\x80-\x9f]/g, (control) =>
    iconv.decode(Buffer.from(control, 'latin1'), 'windows-1252'),
  );
}

function split(raw: Buffer): { headers: Buffer; body: Buffer } {
  const bytes = markedEncoding(raw) ? Buffer.from(decode(raw)) : raw;
  const blank = /\n\r?\n/.exec(bytes.toString('latin1', 0, HEADER_BYTES));
  const end = blank ? blank.index + blank[0].length : bytes.length;
  return { headers: Buffer.from(decode(bytes.subarray(0, end))), body: bytes.subarray(end) };
}

async function parse(bytes: Buffer): Promise<Email> {
  const mail = await PostalMime.parse(bytes).catch((error: unknown) => {
    throw damaged('mail', error);
  });
  if (!mail.headers.some(({ key }) => /^(from|to|date|subject|content-type)$/.test(key))) {
    throw damaged('mail', 'it has no headers');
  }
  return mail;
}
