import { Ocr } from './ocr.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged } from '../problems.ts';
import type { TextBuffer } from '../text-buffer.ts';

const READABLE = /^image\/(jpeg|a?png|tiff|webp|gif|bmp|jp2)$/;

/** An image has text only by OCR. */
export async function addImage(
  file: OpenFile,
  signature: string | undefined,
  text: TextBuffer,
): Promise<void> {
  const ocr = Ocr.ifWanted(file, text);
  if (!ocr) return;
  if (!signature) throw damaged('image', 'it does not begin as one');
  if (!READABLE.test(signature)) throw new Error(`OCR cannot read images of type ${signature}`);
  const count = signature === 'image/tiff' ? tiffPages(file, file.limits.ocrPages + 1) : 1;
  let image: Buffer | undefined;
  const pages = await ocr.read([...Array(count).keys()], (page) => ({
    image: (image ??= file.whole()),
    page,
  }));
  for (let page = 0; page < count; page++) {
    text.add(pages.get(page) ?? '');
    text.separate('\n');
  }
}

/** Scanners and fax machines put many pages in one TIFF, as a chain of directories. */
function tiffPages(file: OpenFile, most: number): number {
  const isLittleEndian = file.bytes(0, 2).toString() === 'II';
  const number = (position: number, length: number): number => {
    const bytes = file.bytes(position, length);
    if (bytes.length < length) return 0;
    return isLittleEndian ? bytes.readUIntLE(0, length) : bytes.readUIntBE(0, length);
  };
  const isClassic = number(2, 2) === 42;
  let pages = 0;
  for (let at = isClassic ? number(4, 4) : 0; at !== 0 && pages < most; pages++) {
    at = number(at + 2 + 12 * number(at, 2), 4);
  }
  return Math.max(pages, 1);
}
