import type { Fact } from './fact.ts';
import { isPicture } from './file/kind.ts';
import type { OpenFile } from './file/open-file.ts';
import { damaged } from './formats/problems.ts';

const PIXELS = 800;
const MOST_SOURCE_PIXELS = 250e6;
// The JPEGs that cameras put into RAW files, the cheapest that is large enough first.
const PREVIEWS = ['PreviewImage', 'JpgFromRaw', 'OtherImage', 'ThumbnailImage'];
// For each of EXIF's orientations, the matrix that stands a picture of size 1 upright.
const UPRIGHT = [
  [1, 0, 0, 1, 0, 0],
  [-1, 0, 0, 1, 1, 0],
  [-1, 0, 0, -1, 1, 1],
  [1, 0, 0, -1, 0, 1],
  [0, -1, -1, 0, 1, 1],
  [0, -1, 1, 0, 0, 1],
  [0, 1, 1, 0, 0, 0],
  [0, 1, -1, 0, 1, 0],
];

export interface Picture {
  type: 'image/png';
  base64: string;
}

/** A small picture of an image or a PDF's first page. It is drawn anew, so none of the file's bytes are in it. */
export const picture: Fact<Picture> = {
  read: async (file) => {
    const { mime } = file.kind;
    if (mime !== 'application/pdf' && !isPicture(file.kind))
      return { unknown: 'it is neither an image nor a PDF' };
    const png = await (mime === 'application/pdf' ? firstPage(file) : redrawn(file));
    return { value: { type: 'image/png', base64: png.toString('base64') } };
  },
};

async function firstPage(file: OpenFile): Promise<Buffer> {
  const { withPage, withPdf } = await import('./formats/pdf/document.ts');
  const { drawPng } = await import('./formats/pdf/draw.ts');
  return withPdf(file, (pdf) => withPage(pdf, 0, (page) => drawPng(pdf.pdfium, page, PIXELS)));
}

/** PDFium decodes JPEG and PNG, so the image is put on a page of its own size, and that is drawn. */
async function redrawn(file: OpenFile): Promise<Buffer> {
  const { readTags } = await import('./formats/media/exiftool.ts');
  const { Pdfium } = await import('./formats/pdf/pdfium.ts');
  const { drawPng } = await import('./formats/pdf/draw.ts');
  const isPng = /png/.test(file.kind.mime);
  const isPlain = isPng || file.kind.mime === 'image/jpeg';
  const tags = isPlain
    ? await readTags(file, ['Orientation']).catch(() => undefined)
    : await readTags(file, ['Orientation', ...PREVIEWS], { composite: true });
  const bytes = isPlain
    ? file.whole()
    : PREVIEWS.map((name) => tags?.bytes(name)).find((preview) => preview?.[0] === 0xff);
  if (!bytes) throw new Error(`intray cannot draw images of type ${file.kind.mime}`);
  const orientation = tags?.number('Orientation') ?? 1;
  return Pdfium.use((pdfium) => {
    const { c, out } = pdfium;
    const document = c.FPDF_CreateNewDocument();
    const image = c.FPDFPageObj_NewImageObj(document);
    let page = 0;
    try {
      const isRead = (isPng ? c.EPDFImageObj_SetPng : c.EPDFImageObj_SetJpeg)(
        0,
        0,
        image,
        pdfium.put(bytes),
        bytes.length,
      );
      if (!isRead || !c.FPDFImageObj_GetImagePixelSize(image, out, out + 4))
        throw damaged('image', 'it cannot be decoded');
      const [width, height] = [
        pdfium.integer(orientation < 5 ? 0 : 1),
        pdfium.integer(orientation < 5 ? 1 : 0),
      ];
      if (width * height === 0) throw damaged('image', 'it cannot be decoded');
      if (width * height > MOST_SOURCE_PIXELS) throw new Error('it has too many pixels to be drawn');
      const matrix = (UPRIGHT[orientation - 1] ?? [1, 0, 0, 1, 0, 0]).map(
        (one, at) => one * (at % 2 ? height : width),
      );
      page = c.FPDFPage_New(document, 0, width, height);
      c.FPDFImageObj_SetMatrix(image, ...matrix);
      c.FPDFPage_InsertObject(page, image);
      return drawPng(pdfium, page, Math.min(PIXELS, Math.max(width, height)));
    } finally {
      if (page) c.FPDF_ClosePage(page);
      else c.FPDFPageObj_Destroy(image);
      c.FPDF_CloseDocument(document);
    }
  });
}
