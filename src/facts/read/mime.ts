import type { Reading } from '../content.ts';
import { kindOf } from '../formats/kind.ts';
import type { OpenFile } from '../formats/open-file.ts';

export async function readMime(file: OpenFile): Promise<Reading<string>> {
  return { value: (await kindOf(file)).mime };
}
