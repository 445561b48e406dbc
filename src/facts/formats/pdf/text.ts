import { Ocr } from '../media/ocr.ts';
import type { OpenFile } from '../../file/open-file.ts';
import { withPdf, type PdfDocument } from './document.ts';
import { unhyphenated, type TextBuffer } from '../text-buffer.ts';

// A scanned page may carry a little real text: a page number, or the stamp of the scanner's app.
const LEAST_CHARACTERS = 50;

export async function addPdf(file: OpenFile, text: TextBuffer): Promise<void> {
  const pages = await withPdf(file, (pdf) => textLayers(pdf, text.limit));
  const ocr = Ocr.ifWanted(file, text);
  // pdf.js passes over what it cannot parse. If that left nothing, a strict reading tells damage from a scan.
  if (!ocr && pages.every((layer) => layer === ''))
    await withPdf(file, (pdf) => textLayers(pdf, text.limit), true);
  for (const [index, layer] of pages.entries()) {
    if (text.isFull) return;
    const isScan = layer.replace(/\s/g, '').length < LEAST_CHARACTERS;
    text.add(layer);
    text.separate('\n');
    if (isScan) await ocr?.addPdfPage(index + 1);
  }
}

async function textLayers(pdf: PdfDocument, limit: number): Promise<string[]> {
  const pages: string[] = [];
  for (let length = 0; pages.length < pdf.numPages && length <= limit;) {
    const page = await pdf.getPage(pages.length + 1);
    const { items } = await page.getTextContent();
    const lines = items.map((item) => ('str' in item ? item.str + (item.hasEOL ? '\n' : '') : ''));
    // What was typed into a form is not part of the page.
    const fields = (await page.getAnnotations()) as { fieldType?: string; fieldValue?: unknown }[];
    for (const { fieldType, fieldValue } of fields) {
      if (fieldType === 'Tx' && typeof fieldValue === 'string' && fieldValue) lines.push(`\n${fieldValue}`);
    }
    const layer = unhyphenated(lines.join(''));
    pages.push(layer);
    length += layer.length;
    page.cleanup();
  }
  return pages;
}
