import { basename, dirname, join } from 'node:path';
import { numberedName } from '../text/names.ts';
import type { Work } from './work.ts';

/** Merges the work of files that one step sends to one archive. Two files of one name are both kept. */
export function bundle(works: Work[]): Work[] {
  const bundles = new Map<string, { work: Work; names: Set<string> }>();
  for (const work of works) {
    const { operation, purpose } = work;
    if (purpose.kind !== 'step' || operation.recipe?.kind !== 'pack') continue;
    const [job] = purpose.jobs;
    const key = JSON.stringify([job?.rules[0]?.key, job?.done.length, operation.to]);
    const first = bundles.get(key);
    if (!first) {
      bundles.set(key, { work, names: new Set(operation.recipe.names) });
      continue;
    }
    const [wanted = ''] = operation.recipe.names;
    let entry = wanted;
    for (let number = 1; first.names.has(entry); number++)
      entry = join(dirname(wanted), numberedName(basename(wanted), number));
    first.names.add(entry);
    const into = first.work;
    if (into.purpose.kind !== 'step' || into.operation.recipe?.kind !== 'pack') continue;
    into.operation.sources.push(operation.sources[0]);
    into.operation.recipe.names.push(entry);
    into.purpose.jobs.push(...purpose.jobs);
    into.purpose.details?.push({ ...purpose.details?.[0], entry });
  }
  return Array.from(bundles.values(), ({ work }) => work);
}
