import { basename, dirname, join } from 'node:path';
import { numberedName } from '../text/names.ts';
import type { StepPurpose, Work } from './work.ts';

/** Merges the work of files that one step sends to one archive. Two files of one name are both kept. */
export function bundle(works: Work[]): Work[] {
  const bundles = new Map<
    string,
    { work: Work; purpose: StepPurpose; names: string[]; taken: Set<string> }
  >();
  for (const work of works) {
    const { operation, purpose } = work;
    if (purpose.kind !== 'step' || operation.recipe?.kind !== 'pack') continue;
    const [job] = purpose.jobs;
    const { names } = operation.recipe;
    const key = JSON.stringify([job?.rules[0]?.key, job?.done.length, operation.to]);
    const first = bundles.get(key);
    if (!first) {
      bundles.set(key, { work, purpose, names, taken: new Set(names) });
      continue;
    }
    operation.sources.forEach((source, index) => {
      const wanted = names[index] ?? '';
      let entry = wanted;
      for (let number = 1; first.taken.has(entry); number++)
        entry = join(dirname(wanted), numberedName(basename(wanted), number));
      first.taken.add(entry);
      first.names.push(entry);
      first.work.operation.sources.push(source);
      first.purpose.details?.push({ ...purpose.details?.[index], entry });
    });
    first.purpose.jobs.push(...purpose.jobs);
  }
  return Array.from(bundles.values(), ({ work }) => work);
}
