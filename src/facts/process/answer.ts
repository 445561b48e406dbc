import { messageOf } from '../../text/errors.ts';
import { NeedsOcr, OpenFile } from '../file/open-file.ts';
import { FACTS } from '../read/index.ts';
import type { Answer, Request } from './messages.ts';

export async function answer(request: Request): Promise<Answer> {
  try {
    return await OpenFile.use<Answer>(request, FACTS[request.fact].read);
  } catch (error) {
    return error instanceof NeedsOcr ? 'needs-ocr' : { unknown: messageOf(error) };
  }
}
