import { getDocumentProxy } from 'unpdf';
import type { OpenFile } from '../../file/open-file.ts';
import { damaged, Locked } from '../problems.ts';

export type PdfDocument = Awaited<ReturnType<typeof getDocumentProxy>>;

/** Throws `Locked` if the PDF cannot be opened without a password. */
export async function withPdf<T>(
  file: OpenFile,
  use: (pdf: PdfDocument) => Promise<T>,
  stopAtErrors = false,
): Promise<T> {
  const { buffer, byteOffset, length } = file.whole();
  let pdf: PdfDocument | undefined;
  try {
    pdf = await getDocumentProxy(new Uint8Array(buffer, byteOffset, length), { verbosity: 0, stopAtErrors });
    return await use(pdf);
  } catch (error) {
    throw error instanceof Error && error.name === 'PasswordException'
      ? new Locked('PDF')
      : damaged('PDF', error);
  } finally {
    await pdf?.loadingTask.destroy();
  }
}
