import { group } from '../fact.ts';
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
    const { withPdf } = await import('../formats/pdf/document.ts');
    try {
      return await withPdf(file, async (document) => {
        const { info, metadata } = (await document.getMetadata()) as {
          info: { Title?: unknown; Author?: unknown; EncryptFilterName?: unknown };
          metadata: { get(name: string): unknown } | null;
        };
        const value = {
          title: field(info.Title) ?? field(metadata?.get('dc:title')),
          author: field(info.Author) ?? field([metadata?.get('dc:creator')].flat().join(', ')),
          pages: document.numPages,
          encrypted: Boolean(info.EncryptFilterName),
        };
        return { value };
      });
    } catch (error) {
      if (error instanceof Locked) return { value: { encrypted: true } };
      throw error;
    }
  },
);
