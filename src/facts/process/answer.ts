import { closeSync } from 'node:fs';
import { openToRead } from '../../disk/read.ts';
import { messageOf } from '../../text/errors.ts';
import type { ContentFact, ContentFacts, Reading } from '../content.ts';
import { NeedsOcr, OpenFile } from '../formats/open-file.ts';
import type { Answer, Request } from './messages.ts';

type Reader<T> = (file: OpenFile) => Reading<T> | Promise<Reading<T>>;

const READERS: { [F in ContentFact]?: () => Promise<Reader<ContentFacts[F]>> } = {
  mime: async () => (await import('../read/mime.ts')).readMime,
  source: async () => (await import('../read/source.ts')).readSource,
};

export async function answer(request: Request): Promise<Answer> {
  let fd: number | undefined;
  try {
    const read = await READERS[request.fact]?.();
    if (!read) return { unknown: `there is no parser for ${request.fact}` };
    fd = openToRead(request.path);
    return await read(new OpenFile(fd, request));
  } catch (error) {
    return error instanceof NeedsOcr ? 'needs-ocr' : { unknown: messageOf(error) };
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
