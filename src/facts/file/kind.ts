import { markedEncoding } from '../../text/unicode.ts';
import { mimeOfExtension } from './extensions.ts';

export interface Kind {
  mime: string;
  /** What the first bytes alone say. */
  signature: string | undefined;
  /** Whether the bytes are characters, in whatever encoding. */
  isText: boolean;
}

/** The container of old Office files, and of new ones that have a password. */
export const COMPOUND_FILE = 'application/x-cfb';

export const HEAD_BYTES = 8192;

// The files that come by the thousand are told without loading the library.
const COMMON = [
  ['\xff\xd8\xff\xe0', 'image/jpeg'],
  ['\xff\xd8\xff\xe1', 'image/jpeg'],
  ['%PDF-', 'application/pdf'],
] as const;
const STRAY_CONTROLS = 0.02;
const TEXT_SIGNATURE = /^text\/|^application\/(pdf|rtf|xml|postscript|eps|x-ms-regedit|pgp-encrypted)$/;
// A signature that only names a container leaves it to the extension to say what is inside.
const CONTENTS: Record<string, RegExp> = {
  'application/xml': /\+xml$|^text\/html$/,
  'application/zip': /officedocument|opendocument|macroenabled|vnd\.apple|xps|\+zip$/,
  [COMPOUND_FILE]: /officedocument|msword|vnd\.ms-|x-msi$/,
};
// Windows Media is named for its first stream, which is often the sound of a video.
const ASF = /[-.]ms-asf$/;
const ASF_VIDEO = Buffer.from('c0ef19bc4d5bcf11a8fd00805f5c442b', 'hex');
const OUTLOOK_STREAM = Buffer.from('__substg1.0_', 'utf16le');
const HTML_START =
  /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->).)*-->\s*)*<(?:!doctype\s+html|html|head|body)[\s>]/is;
const MAIL_HEADERS = [/^from:/im, /^(?:received|message-id|mime-version|return-path):/im];

/** From a file's first `HEAD_BYTES` and its extension. Only some containers need a look at the `whole`. */
export async function kindOf(start: Buffer, extension: string, whole: Blob): Promise<Kind> {
  const known = COMMON.find(([magic]) => start.toString('latin1', 0, magic.length) === magic)?.[1];
  if (known) return { mime: known, signature: known, isText: false };
  const { fileTypeFromBlob } = await import('file-type');
  const head = characters(start);
  const controls = controlShare(head);
  const named = mimeOfExtension(extension);
  // A container that breaks off makes the library throw; the extension may still tell.
  let signature = (await fileTypeFromBlob(whole).catch(() => undefined))?.mime.replace(/;.*/, '');
  // Some signatures are so short that plain words have them: a list that starts with "BMW" is no bitmap.
  const hasBinarySignature = signature !== undefined && !TEXT_SIGNATURE.test(signature);
  const isText = controls <= (hasBinarySignature ? 0 : STRAY_CONTROLS);
  if (isText && hasBinarySignature && signature !== named) signature = undefined;
  if (signature && ASF.test(signature)) signature = start.includes(ASF_VIDEO) ? 'video/x-ms-wmv' : signature;
  if (
    signature === COMPOUND_FILE &&
    !(named && CONTENTS[signature]?.test(named)) &&
    start.includes(OUTLOOK_STREAM)
  )
    return { mime: 'application/vnd.ms-outlook', signature, isText };
  if (signature) {
    const mime = named && CONTENTS[signature]?.test(named) ? named : signature;
    return { mime, signature, isText };
  }
  const fallback = isText && start.length > 0 ? 'text/plain' : 'application/octet-stream';
  return { mime: (isText ? textMime(head, named) : undefined) ?? named ?? fallback, signature, isText };
}

/** Made of pixels, or named so. */
export function isPicture({ mime }: Kind): boolean {
  return mime.startsWith('image/') && mime !== 'image/svg+xml';
}

export function isVideo({ mime, isText }: Kind): boolean {
  return mime.startsWith('video/') && !isText;
}

/** Enough of a decoding to tell text from other bytes, and to read what is ASCII. */
function characters(head: Buffer): string {
  const encoding = markedEncoding(head);
  if (!encoding) return head.toString('latin1');
  if (encoding !== 'utf-32le' && encoding !== 'utf-32be') return new TextDecoder(encoding).decode(head);
  const codes = Array.from({ length: (head.length >> 2) - 1 }, (_, index) =>
    encoding === 'utf-32le' ? head.readUInt32LE(4 * index + 4) : head.readUInt32BE(4 * index + 4),
  );
  return String.fromCharCode(...codes.map((code) => Math.min(code, 0xfffd)));
}

/** The share of characters that are control codes which text does not use. */
function controlShare(head: string): number {
  // Logs and exports are sometimes padded with zeros.
  let end = head.length;
  while (end > 0 && head.charCodeAt(end - 1) === 0) end--;
  let controls = 0;
  for (let at = 0; at < end; at++) {
    const code = head.charCodeAt(at);
    if (code < 7 || (code > 13 && code < 26) || (code > 27 && code < 32)) controls++;
  }
  return end > 0 ? controls / end : Math.min(head.length, 1);
}

function textMime(head: string, named: string | undefined): string | undefined {
  if (HTML_START.test(head) && !/markdown|xhtml/.test(named ?? '')) return 'text/html';
  if (named !== undefined && named !== 'text/plain') return undefined;
  const [headers = ''] = head.split(/\r?\n\r?\n/, 1);
  const isMail = /^[\w-]+:/.test(headers) && MAIL_HEADERS.every((header) => header.test(headers));
  return isMail ? 'message/rfc822' : undefined;
}
