import * as z from 'zod';
import type { Reading } from '../../facts/content.ts';
import type { Facts } from '../../facts/facts.ts';
import { CONFIDENCES, type Likeness, type LikeQuestion, type Suggestion } from '../../facts/likeness.ts';
import { plural } from '../../text/printable.ts';
import { expandPath } from '../../values/context.ts';
import { checked, choice, fail, fields, text } from '../../values/schema.ts';
import { type Condition, COST, type Test } from '../condition.ts';

export const like: Condition = {
  key: 'like',
  summary: 'The file clearly resembles those in one subfolder of this folder',
  schema: ({ env }) => {
    const folder = text.transform(
      checked((path) =>
        /\{[{%]/.test(path) ? fail('the folder of examples cannot be a template') : expandPath(path, env),
      ),
    );
    const options = fields('option of like', {
      folder: folder.describe('Its subfolders hold the examples. A relative one starts at "into"'),
      confidence: choice('confidence', CONFIDENCES)
        .optional()
        .describe('With high, fewer files are filed and fewer wrongly. Default: medium'),
    });
    return z
      .union([folder, options])
      .transform((given) => (typeof given === 'string' ? { folder: given } : given))
      .transform((given) => likeTest({ confidence: 'medium', ...given }));
  },
};

function likeTest(question: LikeQuestion): Omit<Test, 'key'> {
  const { folder, confidence } = question;
  const compare = (file: Facts): Reading<Likeness> =>
    file.ask(`like ${confidence} ${folder}`, async () => {
      // The tree may take minutes to read.
      if (file.isDecided) return { unknown: 'not tried, since it would change nothing' };
      return (
        (await file.sources.like?.(file, question)) ?? {
          unknown: '"like" works only in the rules of an inbox',
        }
      );
    });
  return {
    cost: COST.hash + 1,
    wants: confidence === 'medium' ? folder : `${folder}, with ${confidence} confidence`,
    holds: (file) => {
      const { value, unknown } = compare(file);
      return unknown === undefined ? value?.chosen !== undefined : { unknown };
    },
    found: (file) => compare(file).value?.reason ?? '',
    notes: (file) => {
      const { value } = compare(file);
      if (!value) return [];
      const { chosen, suggestions, examples, unreadable } = value;
      const shown = [...(chosen ? [chosen] : []), ...suggestions.filter((s) => s.folder !== chosen?.folder)];
      const passedOver = unreadable > 0 ? `; ${unreadable} more could not be read` : '';
      return [...shown.map(describe), `from ${plural(examples, 'example')}${passedOver}`];
    },
    sets: ['like.folder', 'like.file', 'like.score'],
    capture: (file) => {
      const chosen = compare(file).value?.chosen;
      return chosen ? { like: { folder: chosen.folder, file: chosen.file, score: chosen.score } } : {};
    },
  };
}

function describe({ folder, score, file, words }: Suggestion): string {
  return `${score.toFixed(2)}  ${folder}  nearest: ${file}  words: ${words.join(', ')}`;
}
