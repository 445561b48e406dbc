import { readAttribute } from '../../disk/attributes.ts';
import type { ContentFacts, Reading } from '../content.ts';
import type { OpenFile } from '../formats/open-file.ts';

export function readSource(file: OpenFile): Reading<ContentFacts['source']> {
  const url = readAttribute(file.request.path, 'user.xdg.origin.url')?.toString().replaceAll('\0', '').trim();
  return url ? { value: { url } } : {};
}
