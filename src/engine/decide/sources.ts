import { SMALL_BYTES } from '../../commit/work.ts';
import type { Config, Inbox } from '../../config/config.ts';
import { Limiter } from '../../disk/limiter.ts';
import type { Facts, FactSources, Readings } from '../../facts/facts.ts';
import { READINGS_VERSION } from '../../facts/read/index.ts';
import type { Journal } from '../../journal/journal.ts';
import type { Services } from '../services.ts';

/** Where the facts of an inbox's files come from. */
export function factSources(
  inbox: Inbox,
  { config, journal, services }: { config: Config; journal: Journal; services: Services },
  original: FactSources['original'],
): FactSources {
  const { disk, parsers, learners } = services;
  const [small, large] = [new Limiter(2), new Limiter(2)];
  return {
    categories: config.categories,
    dateOrder: inbox.dateOrder,
    content: (fact, path) => parsers.read(fact, path, { ocr: inbox.ocr }),
    sha256: ({ seen: { path, stat } }) =>
      (stat.size > SMALL_BYTES ? large : small).run(() => disk('hash', path, stat)),
    stat: (path) => small.run(() => disk('statEntry', path)),
    original,
    like:
      learners &&
      (async (file, question) =>
        (await learners()).compare(file, question, { config, inbox, records: journal.records })),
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
  return kept.length > 0 ? { ...Object.fromEntries(kept), ocr: readWith(inbox) } : undefined;
}

export function keptReadings(kept: Record<string, unknown> | undefined, inbox: Inbox): Readings {
  const { ocr, ...readings } = kept ?? {};
  return ocr === readWith(inbox) ? readings : {};
}

// What an earlier release read, or read with other languages, is read again.
function readWith({ ocr = [] }: Inbox): string {
  return [READINGS_VERSION, ...ocr].join();
}
