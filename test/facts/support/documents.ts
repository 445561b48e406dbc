import { buffer } from 'node:stream/consumers';
import { CFB } from '@e965/xlsx';
import { ZipFile } from 'yazl';

export function zipOf(parts: Record<string, string | Buffer>) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(parts)) {
    zip.addBuffer(Buffer.from(content), name, { compress: name !== 'mimetype' });
  }
  zip.end();
  return buffer(zip.outputStream);
}

/** The container of old Office files, with one stream. */
export function compoundOf(stream: string) {
  const file = CFB.utils.cfb_new();
  CFB.utils.cfb_add(file, `/${stream}`, Buffer.alloc(16));
  return Buffer.from(CFB.write(file, { type: 'buffer' }));
}

export function docxOf(body: string, more: Record<string, string> = {}) {
  return zipOf({ 'word/document.xml': `<w:document><w:body>${body}</w:body></w:document>`, ...more });
}

export function openDocumentOf(kind: string, body: string, manifest = '') {
  return zipOf({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content><office:body>${body}</office:body></office:document-content>`,
    'META-INF/manifest.xml': `<manifest:manifest>${manifest}</manifest:manifest>`,
  });
}

/** A page of lines in Helvetica, where the byte 1 is the ligature fi. */
export function lines(...texts: string[]) {
  return `BT /F 14 Tf 20 TL 20 170 Td ${texts.map((text) => `(${text}) '`).join(' ')} ET`;
}

/** A page that is one picture, from a binary PGM. */
export function picture(pgm: Buffer) {
  const [header = '', width, height] = /^P5\s(\d+) (\d+)\s255\s/.exec(pgm.toString('latin1', 0, 40)) ?? [];
  const pixels = pgm.toString('hex', header.length);
  return `600 0 0 200 0 0 cm BI /W ${width} /H ${height} /CS /G /BPC 8 /F /AHx ID ${pixels}> EI`;
}

/** `forms` are drawings that a page, or another form, shows with `/X0 Do`. */
export function pdfOf(pages: string[], { info = '', forms = [] as string[], page = '' } = {}) {
  const stream = (content: string, keys = '') =>
    `<< ${keys} /Length ${content.length} >>\nstream\n${content}\nendstream`;
  const firstPage = 6 + forms.length;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, at) => `${firstPage + 2 * at} 0 R`).join(' ')}] >>`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding << /Differences [1 /fi] >> >>',
    `<< /Font << /F 3 0 R >> /XObject << ${forms.map((_, at) => `/X${at} ${6 + at} 0 R`).join(' ')} >> >>`,
    `<< ${info} >>`,
    ...forms.map((form) => stream(form, '/Subtype /Form /BBox [0 0 600 200] /Resources 4 0 R')),
    ...pages.flatMap((content, at) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 200] /Resources 4 0 R /Contents ${firstPage + 2 * at + 1} 0 R ${page} >>`,
      stream(content),
    ]),
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R /Info 5 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + trailer, 'latin1');
}

/** Each drawing shows the next ten times, so that reading the page takes as good as for ever. */
export function endlessPdf() {
  const forms = Array.from({ length: 12 }, (_, at) => `/X${at + 1} Do `.repeat(10));
  return pdfOf(['/X0 Do'], { forms: [...forms, lines('x')] });
}
