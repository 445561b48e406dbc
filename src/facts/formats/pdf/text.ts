import { constants, inflateSync } from 'node:zlib';
import type { OpenFile } from '../../file/open-file.ts';
import { Ocr } from '../media/ocr.ts';
import { damaged } from '../problems.ts';
import { type TextBuffer, unhyphenated } from '../text-buffer.ts';
import { type Pdf, withPage, withPdf } from './document.ts';
import { drawGrey } from './draw.ts';
import { inReadingOrder, type Run } from './layout.ts';
import type { Pdfium } from './pdfium.ts';
import { runsOf } from './runs.ts';

// A page with less text is read by OCR whatever else is on it: its letters may be drawn as shapes.
const LEAST_CHARACTERS = 50;
// As much as a scan may carry as real text: a stamp, a header, the line of the scanner's app.
const STAMP_CHARACTERS = 1000;
const SCAN_COVER = 0.4;
// The long side of an A4 page at 300 dots an inch. A fixed size also bounds what a poster costs.
const PAGE_PIXELS = 3508;
const NO_LETTER = /(?!\s)[\p{Cc}\p{Co}\ufffd]/gu;
const [TEXT, IMAGE, FORM, INVISIBLE] = [1, 3, 5, 3];
const [WIDGET, FREE_TEXT] = [20, 3];
// Combo box, list box and text field.
const TYPED_FIELDS = [4, 5, 6];

export function addPdf(file: OpenFile, text: TextBuffer): Promise<void> {
  return withPdf(file, async (pdf) => {
    const { pdfium } = pdf;
    const ocr = Ocr.ifWanted(file, text);
    const layers: string[] = [];
    const scans: number[] = [];
    let [length, objects] = [0, 0];
    for (let index = 0; index < pdf.pages && length <= text.limit; index++) {
      withPage(pdf, index, (page) => {
        const layer = unhyphenated(inReadingOrder([...runsOf(pdfium, page), ...filledIn(pdf, page)]));
        const isGarbled = (layer.match(NO_LETTER)?.length ?? 0) > layer.length / 4 + 10;
        if (isGarbled && !ocr)
          text.partial = `the fonts of page ${index + 1} do not say which letters they draw`;
        if (ocr && (isGarbled || isScan(pdfium, page, layer))) scans.push(index);
        objects += pdfium.c.FPDFPage_CountObjects(page);
        length += layer.length;
        layers.push(isGarbled && ocr ? '' : layer);
      });
    }
    if (objects === 0 && hasBrokenStream(file.whole())) throw damaged('PDF', 'its pages cannot be unpacked');
    const recognised = await ocr?.read(scans, (index) => ({
      image: withPage(pdf, index, (page) => {
        if (layers[index]) hideText(pdfium, page);
        return drawGrey(pdfium, page, PAGE_PIXELS);
      }),
    }));
    for (const [index, layer] of layers.entries()) {
      // A scan's own words come before its stamp, whose date is only that of its arrival.
      for (const part of [recognised?.get(index) ?? '', layer]) {
        text.add(part);
        text.separate('\n');
      }
    }
  });
}

/** What was typed into a form, or onto the page, is not part of the page itself. */
function filledIn({ pdfium, document }: Pdf, page: number): Run[] {
  const { c, out } = pdfium;
  const count = c.FPDFPage_GetAnnotCount(page);
  const info = count > 0 && c.FPDF_GetFormType(document) !== 0 ? c.PDFiumExt_OpenFormFillInfo() : 0;
  const form = info && c.PDFiumExt_InitFormFillEnvironment(document, info);
  const runs: Run[] = [];
  for (let index = 0; index < count; index++) {
    const note = c.FPDFPage_GetAnnot(page, index);
    const own = (key: string): string =>
      pdfium.text((buffer, length) => c.FPDFAnnot_GetStringValue(note, pdfium.put(key), buffer, length));
    const type = c.FPDFAnnot_GetSubtype(note);
    let value = type === FREE_TEXT ? own('Contents') : type === WIDGET && own('FT') === 'Tx' ? own('V') : '';
    if (type === WIDGET && form && TYPED_FIELDS.includes(c.FPDFAnnot_GetFormFieldType(form, note)))
      value = pdfium.text((buffer, length) => c.FPDFAnnot_GetFormFieldValue(form, note, buffer, length));
    if (value && c.FPDFAnnot_GetRect(note, out)) {
      const [left, top, right, bottom] = [0, 1, 2, 3].map((at) => pdfium.float(at)) as [
        number,
        number,
        number,
        number,
      ];
      runs.push({ text: ` ${value}`, left, right, y: -Math.max(bottom + 3, top - 14), size: 12, turn: 0 });
    }
    c.FPDFPage_CloseAnnot(note);
  }
  if (form) c.PDFiumExt_ExitFormFillEnvironment(form);
  if (info) c.PDFiumExt_CloseFormFillInfo(info);
  return runs;
}

/** Mostly picture, with no more than a stamp as text. Invisible text means that it has had OCR already. */
function isScan(pdfium: Pdfium, page: number, words: string): boolean {
  const { c, out } = pdfium;
  const characters = words.replace(/\s/g, '').length;
  if (characters < LEAST_CHARACTERS || characters > STAMP_CHARACTERS) return characters < LEAST_CHARACTERS;
  let covered = 0;
  for (let index = 0; index < c.FPDFPage_CountObjects(page); index++) {
    const object = c.FPDFPage_GetObject(page, index);
    if (partsOf(pdfium, object, TEXT).some((leaf) => c.FPDFTextObj_GetTextRenderMode(leaf) === INVISIBLE))
      return false;
    if (
      partsOf(pdfium, object, IMAGE).length > 0 &&
      c.FPDFPageObj_GetBounds(object, out, out + 4, out + 8, out + 12)
    )
      covered += (pdfium.float(2) - pdfium.float(0)) * (pdfium.float(3) - pdfium.float(1));
  }
  return covered > SCAN_COVER * c.FPDF_GetPageWidthF(page) * c.FPDF_GetPageHeightF(page);
}

/** Leaves out the text that has been read already. An upright stamp would hide that a scan is upside down. */
function hideText(pdfium: Pdfium, page: number): void {
  const { c } = pdfium;
  for (let index = 0; index < c.FPDFPage_CountObjects(page); index++)
    for (const part of partsOf(pdfium, c.FPDFPage_GetObject(page, index), TEXT))
      c.FPDFTextObj_SetTextRenderMode(part, INVISIBLE);
}

/** The object if it is of that type, or those of that type that it groups. */
function partsOf(pdfium: Pdfium, object: number, type: number): number[] {
  const { c } = pdfium;
  if (c.FPDFPageObj_GetType(object) !== FORM) return c.FPDFPageObj_GetType(object) === type ? [object] : [];
  const inner = Array.from({ length: c.FPDFFormObj_CountObjects(object) }, (_, at) =>
    c.FPDFFormObj_GetObject(object, at),
  );
  return inner.flatMap((each) => partsOf(pdfium, each, type));
}

/** PDFium passes over what it cannot unpack. Where that left nothing, this tells damage from blank pages. */
function hasBrokenStream(bytes: Buffer): boolean {
  const source = bytes.toString('latin1');
  if (source.includes('/Encrypt')) return false;
  for (const { 0: start, index } of source.matchAll(
    /\/Filter\s*\[?\s*\/FlateDecode[^]{0,300}?stream\r?\n/g,
  )) {
    const head = bytes.subarray(index + start.length).subarray(0, 4096);
    try {
      inflateSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    } catch {
      return true;
    }
  }
  return false;
}
