import { group } from '../fact.ts';
import type { OpenFile } from '../file/open-file.ts';
import { field } from '../formats/field.ts';
import { Locked } from '../formats/problems.ts';

export const pdf = group(
  {
    title: ['text', 'The title of a PDF'],
    author: ['text', 'The author of a PDF'],
    pages: ['number', 'How many pages a PDF has'],
    encrypted: ['flag', 'Whether a PDF needs a password, or forbids printing or copying'],
  },
  async (file) => {
    if (file.kind.mime !== 'application/pdf') return {};
    const { property, withPdf } = await import('../formats/pdf/document.ts');
    try {
      return await withPdf(file, async (opened) => ({
        value: {
          title: field(property(opened, 'Title')) ?? (await inXmp(file, 'title')),
          author: field(property(opened, 'Author')) ?? (await inXmp(file, 'creator')),
          pages: opened.pages,
          encrypted: opened.pdfium.c.FPDF_GetSecurityHandlerRevision(opened.document) !== -1,
        },
      }));
    } catch (error) {
      if (error instanceof Locked) return { value: { encrypted: true } };
      throw error;
    }
  },
);

/** Newer PDFs keep these in XMP alone. ExifTool tells the document's own from those of its pictures. */
async function inXmp(file: OpenFile, name: 'title' | 'creator'): Promise<string | undefined> {
  if (!file.whole().includes(`dc:${name}`)) return undefined;
  const { readTags } = await import('../formats/media/exiftool.ts');
  const tags = await readTags(file, [`XMP-dc:${name}`]).catch(() => undefined);
  return field(tags?.text(name === 'title' ? 'Title' : 'Creator'));
}
