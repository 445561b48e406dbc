import type { ContentFacts, Reading } from '../content.ts';
import { field } from '../formats/field.ts';
import { kindOf } from '../formats/kind.ts';
import type { OpenFile } from '../formats/open-file.ts';
import { withPdf, type PdfDocument } from '../formats/pdf-document.ts';
import { Locked } from '../formats/problems.ts';

export async function readPdf(file: OpenFile): Promise<Reading<ContentFacts['pdf']>> {
  if ((await kindOf(file)).mime !== 'application/pdf') return {};
  try {
    return { value: await withPdf(file, describe) };
  } catch (error) {
    if (error instanceof Locked) return { value: { encrypted: true } };
    throw error;
  }
}

async function describe(pdf: PdfDocument): Promise<ContentFacts['pdf']> {
  const { info, metadata } = (await pdf.getMetadata()) as {
    info: { Title?: unknown; Author?: unknown; EncryptFilterName?: unknown };
    metadata: { get(name: string): unknown } | null;
  };
  return {
    title: field(info.Title) ?? field(metadata?.get('dc:title')),
    author: field(info.Author) ?? field([metadata?.get('dc:creator')].flat().join(', ')),
    pages: pdf.numPages,
    // Also true of one that opens without a password, but forbids printing or copying.
    encrypted: Boolean(info.EncryptFilterName),
  };
}
