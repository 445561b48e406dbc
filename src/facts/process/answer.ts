import { closeSync } from 'node:fs';
import { openToRead } from '../../disk/read.ts';
import { messageOf } from '../../text/errors.ts';
import type { ContentFact, ContentFacts, Reading } from '../content.ts';
import { NeedsOcr, OpenFile } from '../formats/open-file.ts';
import type { Answer, Request } from './messages.ts';

type Reader<T> = (file: OpenFile) => Reading<T> | Promise<Reading<T>>;

const READERS: { [F in ContentFact]: () => Promise<Reader<ContentFacts[F]>> } = {
  mime: async () => (await import('../read/mime.ts')).readMime,
  text: async () => (await import('../read/text.ts')).readText,
  columns: async () => (await import('../read/columns.ts')).readColumns,
  exif: async () => (await import('../read/exif.ts')).readExif,
  audio: async () => (await import('../read/audio.ts')).readAudio,
  pdf: async () => (await import('../read/pdf.ts')).readPdf,
  email: async () => (await import('../read/email.ts')).readEmail,
  exe: async () => (await import('../read/exe.ts')).readExe,
  source: async () => (await import('../read/source.ts')).readSource,
};

export async function answer(request: Request): Promise<Answer> {
  let fd: number | undefined;
  try {
    const read = await READERS[request.fact]();
    fd = openToRead(request.path);
    return await read(new OpenFile(fd, request));
  } catch (error) {
    return error instanceof NeedsOcr ? 'needs-ocr' : { unknown: messageOf(error) };
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
