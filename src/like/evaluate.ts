import type { Confidence } from '../facts/likeness.ts';
import type { Model } from './model.ts';

export interface Tally {
  files: number;
  right: number;
  wrong: number;
  /** Not filed at all. */
  left: number;
}

export interface Evaluation extends Tally {
  folders: (Tally & { folder: string })[];
  /** Pairs of folders, with how many files of either score best for the other. Most first. */
  confused: { folders: [string, string]; files: number }[];
  /** The files that would have gone elsewhere. Surest first. */
  misfiled: { path: string; folder: string; like: string; score: number; nearest: string }[];
}

/** Judges each example as if it had just arrived, and were not there. */
export function evaluate(model: Model, confidence: Confidence): Evaluation {
  const total: Tally = { files: 0, right: 0, wrong: 0, left: 0 };
  const confused = new Map<string, Evaluation['confused'][number]>();
  const misfiled: Evaluation['misfiled'] = [];
  const folders = [...model.folders].map(([folder, examples]) => {
    const tally = { folder, files: 0, right: 0, wrong: 0, left: 0 };
    for (const example of examples) {
      const { chosen, candidates } = model.judge(example.terms, confidence, [], example);
      const outcome = !chosen ? 'left' : chosen.folder === folder ? 'right' : 'wrong';
      for (const counts of [tally, total]) {
        counts.files++;
        counts[outcome]++;
      }
      if (chosen && outcome === 'wrong') {
        const score = Math.round(chosen.score * 100) / 100;
        misfiled.push({
          path: example.path,
          folder,
          like: chosen.folder,
          score,
          nearest: chosen.nearest.path,
        });
      }
      // A file that is alone in its folder has nothing but others to be like.
      const other = (chosen ?? (examples.length > 1 ? candidates[0] : undefined))?.folder ?? folder;
      if (other === folder) continue;
      const pair: [string, string] = folder < other ? [folder, other] : [other, folder];
      const key = pair.join('\0');
      confused.set(key, { folders: pair, files: (confused.get(key)?.files ?? 0) + 1 });
    }
    return tally;
  });
  return {
    ...total,
    folders: folders.sort((a, b) => (a.folder < b.folder ? -1 : 1)),
    confused: [...confused.values()].sort((a, b) => b.files - a.files),
    misfiled: misfiled.sort((a, b) => b.score - a.score),
  };
}
