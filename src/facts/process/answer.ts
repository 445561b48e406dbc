import { messageOf } from '../../text/errors.ts';
import { NeedsOcr, OpenFile } from '../file/open-file.ts';
import { FACTS } from '../read/index.ts';
import type { Answer, Batch } from './messages.ts';

// After this many milliseconds the rest of a batch is handed back, so that no answer waits for long.
const SLICE = 100;

export async function answerBatch({ requests, limits }: Batch): Promise<Answer[]> {
  const answers: Answer[] = [];
  const started = performance.now();
  for (const request of requests) {
    try {
      answers.push(await OpenFile.use<Answer>(request, limits, FACTS[request.fact].read));
    } catch (error) {
      answers.push(error instanceof NeedsOcr ? 'needs-ocr' : { unknown: messageOf(error) });
    }
    if (performance.now() - started > SLICE) break;
  }
  return answers;
}
