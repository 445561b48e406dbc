import type { Pdfium } from './pdfium.ts';

const [GREY, COLOUR] = [1, 4];
const WITH_ANNOTATIONS = 0x01;
const RED_FIRST = 0x10;
const WHITE = -1;
const PNG_COMPRESSION = 3;

/** A page as a binary PGM, with that many pixels on its long side. */
export function drawGrey(pdfium: Pdfium, page: number, pixels: number): Buffer {
  return draw(pdfium, page, pixels, GREY, (pointer, width, height) =>
    Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), pdfium.bytes(pointer, width * height)]),
  );
}

export function drawPng(pdfium: Pdfium, page: number, pixels: number): Buffer {
  const { c, out } = pdfium;
  return draw(pdfium, page, pixels, COLOUR, (pointer, width, height) => {
    const length = c.EPDF_PNG_EncodeRGBA(pointer, width, height, 4 * width, PNG_COMPRESSION, out);
    if (length === 0) throw new Error('it could not be drawn');
    const png = Buffer.from(pdfium.bytes(pdfium.integer(0), length));
    c.free(pdfium.integer(0));
    return png;
  });
}

function draw(
  { c }: Pdfium,
  page: number,
  pixels: number,
  format: number,
  encode: (pointer: number, width: number, height: number) => Buffer,
): Buffer {
  const [across, down] = [c.FPDF_GetPageWidthF(page), c.FPDF_GetPageHeightF(page)];
  const scaled = (side: number): number => Math.max(1, Math.round((side * pixels) / Math.max(across, down)));
  const [width, height] = [scaled(across), scaled(down)];
  const stride = format === GREY ? width : 4 * width;
  const pointer = c.malloc(stride * height);
  const bitmap = pointer && c.FPDFBitmap_CreateEx(width, height, format, pointer, stride);
  try {
    if (!bitmap) throw new Error('it could not be drawn');
    c.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, WHITE);
    const flags = WITH_ANNOTATIONS | (format === COLOUR ? RED_FIRST : 0);
    c.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, flags);
    return encode(pointer, width, height);
  } finally {
    c.FPDFBitmap_Destroy(bitmap);
    c.free(pointer);
  }
}
