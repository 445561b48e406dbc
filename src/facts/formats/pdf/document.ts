import type { OpenFile } from '../../file/open-file.ts';
import { damaged, Locked } from '../problems.ts';
import { Pdfium } from './pdfium.ts';

const NEEDS_PASSWORD = 4;
const UNKNOWN_LOCK = 5;

export interface Pdf {
  pdfium: Pdfium;
  document: number;
  pages: number;
}

/** Throws `Locked` if the PDF cannot be opened without a password. */
export function withPdf<T>(file: OpenFile, use: (pdf: Pdf) => T | Promise<T>): Promise<T> {
  const bytes = file.whole();
  return Pdfium.use(async (pdfium) => {
    const { c } = pdfium;
    const document = c.FPDF_LoadMemDocument(pdfium.put(bytes), bytes.length, 0);
    if (!document) {
      const isLocked = [NEEDS_PASSWORD, UNKNOWN_LOCK].includes(c.FPDF_GetLastError());
      throw isLocked ? new Locked('PDF') : damaged('PDF', 'its structure cannot be read');
    }
    try {
      return await use({ pdfium, document, pages: c.FPDF_GetPageCount(document) });
    } finally {
      c.FPDF_CloseDocument(document);
    }
  });
}

export function withPage<T>({ pdfium: { c }, document }: Pdf, index: number, use: (page: number) => T): T {
  const page = c.FPDF_LoadPage(document, index);
  if (!page) throw damaged('PDF', `page ${index + 1} cannot be read`);
  try {
    return use(page);
  } finally {
    c.FPDF_ClosePage(page);
  }
}

export function property({ pdfium, document }: Pdf, name: string): string {
  return pdfium.text((buffer, length) =>
    pdfium.c.FPDF_GetMetaText(document, pdfium.put(name), buffer, length),
  );
}

/** The content of each attached file whose name fits. */
export function* attachments({ pdfium, document }: Pdf, names: RegExp): Generator<Buffer> {
  const { c, out } = pdfium;
  for (let index = 0; index < c.FPDFDoc_GetAttachmentCount(document); index++) {
    const attachment = c.FPDFDoc_GetAttachment(document, index);
    const name = pdfium.text((buffer, length) => c.FPDFAttachment_GetName(attachment, buffer, length));
    if (!names.test(name) || !c.FPDFAttachment_GetFile(attachment, 0, 0, out)) continue;
    const length = pdfium.integer(0);
    const pointer = pdfium.allocate(length);
    c.FPDFAttachment_GetFile(attachment, pointer, length, out);
    yield Buffer.from(pdfium.bytes(pointer, length));
  }
}
