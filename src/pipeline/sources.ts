import type { Inbox } from '../config/config.ts';
import type { Categories } from '../facts/categories.ts';
import type { Facts, FactSources, Readings } from '../facts/facts.ts';
import { SMALL_BYTES } from './job.ts';
import { Lane } from './lane.ts';
import type { Services } from './services.ts';

/** Where the facts of an inbox's files come from. */
export function factSources(
  inbox: Inbox,
  categories: Categories,
  { disk, parsers }: Services,
  original: FactSources['original'],
): FactSources {
  const [small, large] = [new Lane(2), new Lane(2)];
  return {
    categories,
    dateOrder: inbox.dateOrder,
    content: (fact, path) => parsers.read(fact, path, { ocr: inbox.ocr }),
    sha256: ({ seen: { path, stat } }) =>
      (stat.size > SMALL_BYTES ? large : small).run(() => disk('hash', path, stat)),
    exists: (path) => disk('exists', path),
    original,
  };
}

// These depend on more than the file's bytes.
const FLEETING = ['sha256', 'original', 'date'];

/** What was parsed from a file, to keep while it stays. What could not be read is tried again next time. */
export function worthKeeping({ readings }: Facts, inbox: Inbox): Record<string, unknown> | undefined {
  if (Object.keys(readings).every((fact) => FLEETING.includes(fact))) return undefined;
  const kept = Object.entries(readings).filter(
    ([fact, { unknown }]) => !FLEETING.includes(fact) && unknown === undefined,
  );
  return kept.length > 0 ? { ...Object.fromEntries(kept), ocr: inbox.ocr?.join() ?? '' } : undefined;
}

export function keptReadings(kept: Record<string, unknown> | undefined, inbox: Inbox): Readings {
  const { ocr, ...readings } = kept ?? {};
  return ocr === (inbox.ocr?.join() ?? '') ? readings : {};
}
